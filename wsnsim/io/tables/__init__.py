"""Finds the header, the columns and the numbers of a table, whatever file it came from.

A table of positions passes through these modules in order. Each makes its own guesses:

1. `preamble`: where the table starts and ends, and which row is its header.
2. `layout`: whether a position is a row or a column, and whether it is written as POINT (x y).
3. `columns`: which column holds what. It asks `headings` about names, and `unnamed` if there are none.
4. `table`: which rows count. It asks `numerals` what the decimal mark is, and what each number is.

`pair_forms` decides whether a table of links or of sensing is a matrix (`pair_matrices`) or a list (`pair_lists`).
A list is a `table` too, whose columns `pair_columns` chooses by `pair_headings`. `pairs` has what both forms share.

For every table, `parts` chooses the sheet or the list, and `cells` reads ids, flags and shares. `hints` and `kinds`
recognise the columns and the rows that should not pass silently.
"""
