"""Finds the header, the columns and the numbers of a table, whatever file it came from.

A table of positions passes through these modules in order. Each makes its own guesses:

1. `preamble`: where the table starts and ends, and which row is its header.
2. `layout`: whether a position is a row or a column, and whether it is written as POINT (x y).
3. `columns`: which column holds what. It asks `headings` about names, and `unnamed` if there are none.
4. `table`: which rows count. It asks `numerals` what the decimal mark is, and what each number is.

`hints` recognises what should not be dropped silently. `pairs` reads tables of links and of sensing.
"""
