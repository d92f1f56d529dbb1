"""Decides which columns of a list of pairs hold its two ids and its share: from the keys, the header or the cells."""

from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.tables.cells import is_flag, is_share, listed_ids, read_share
from wsnsim.io.tables.columns import Candidate, best_column, chosen_by_user
from wsnsim.io.tables.numerals import is_numeral
from wsnsim.io.tables.pair_headings import ENDS, LIKELY, SURE, VAGUE, is_other_measure, rank_as
from wsnsim.io.tables.pairs import Side, Sides
from wsnsim.io.tables.sheet import Sheet, column_name
from wsnsim.io.tables.unnamed import Columns, Roles, counts_up

_BY_CELLS_ALONE = VAGUE + 1
"""The rank of a column whose cells are shares, under a name that says nothing."""


def choose_pair_columns(sides: Sides, sheet: Sheet, columns: Columns, file: TableFile) -> Roles:
    """Find the column of each id, and that of the delivery, the loss or the flag if there is one."""
    return _Chooser(sides, sheet.header, columns, file).choose()


class _Chooser:
    def __init__(self, sides: Sides, header: list[str], columns: Columns, file: TableFile) -> None:
        self.side_of = dict(zip(ENDS[file.section], sides, strict=True))
        self.header = header
        self.columns = columns
        self.file = file
        self.settled = file.options.columns.chosen().keys()
        self.roles = chosen_by_user(header, len(columns), file)

    def choose(self) -> Roles:
        self._add_named_ends()
        no_end_is_named = self.roles.keys().isdisjoint(self.side_of)
        self._add_other_ends()
        if self.file.section == "sensing":
            self._add_flag()
        else:
            self._add_delivery(is_in_usual_order=no_end_is_named)
        return self.roles

    def _free(self) -> list[int]:
        """The columns that have no role yet, without blank ones and the row index that data frames are saved with."""
        free = [index for index, cells in enumerate(self.columns) if any(cells) and index not in self.roles.values()]
        has_row_index = self.header and (not self.header[0].strip() or self.header[0].startswith("Unnamed"))
        return [index for index in free if index or not has_row_index]

    def _named(self, role: str) -> list[Candidate]:
        """The columns whose headings suggest a role that they could still take, with the likeliest first."""
        ranks = {index: rank_as(role, name) for index, name in enumerate(self.header)}
        taken = self.roles.values()
        return sorted(
            Candidate(rank, index) for index, rank in ranks.items() if rank is not None and index not in taken
        )

    def _name(self, index: int) -> str | int:
        return column_name(self.header, index)

    def _giving(self, role: str, index: int | None) -> str:
        """The key that gives a role this column, or none."""
        return self.file.setting(f"columns.{role}", False if index is None else self._name(index))

    def _giving_ends(self, ends: Roles) -> str:
        return " and ".join(self._giving(role, index) for role, index in ends.items())

    # The two ids.

    def _fits(self, side: Side, index: int) -> bool:
        """Whether a column may hold the ids of a side. Any names may be new points, but flags are not likely to be."""
        cells = [cell for cell in self.columns[index] if cell]
        if side.is_open:
            return not all(map(is_flag, cells))
        return side.knows_most(cells) or side.knows_most([name for cell in cells for name in listed_ids(cell)])

    def _add_named_ends(self) -> None:
        """Give each end the column that names it best. A name that is not sure must have cells that fit."""
        ranks = {}
        for role, side in self.side_of.items():
            if role in self.roles:
                continue
            named = self._named(role)
            fitting = [candidate for candidate in named if self._fits(side, candidate.column)]
            sure = [candidate for candidate in named if candidate.rank == SURE]
            candidates = [candidate for candidate in sure if candidate in fitting] or sure or fitting
            if candidates:
                ranks[role] = candidates[0].rank
                self.roles[role] = candidates[0].column
        if not self.roles.keys() >= self.side_of.keys():
            # "id" is an end beside "neighbour", but beside "a" and "b" it numbers the rows.
            self.roles = {role: index for role, index in self.roles.items() if ranks.get(role) != VAGUE}

    def _add_other_ends(self) -> None:
        """Give the ends that no name settles the columns that are left. If too many could be theirs, ask."""
        roles = [role for role in self.side_of if role not in self.roles]
        if not roles:
            return
        share_roles = ("senses",) if self.file.section == "sensing" else ("delivery", "loss")
        shares = {candidate.column for role in share_roles for candidate in self._named(role) if candidate.rank == SURE}
        free = [index for index in self._free() if index not in shares]
        if len(free) < len(roles):
            names = " and ".join(self.side_of)
            raise self.file.error(f"it has too few columns. Give each pair a row, with the columns {names}.")
        fitting = [index for index in free if any(self._fits(self.side_of[role], index) for role in roles)]
        has_usual_width = len(free) == len(roles) or (len(free) == len(roles) + 1 and not shares)
        likeliest = fitting if len(fitting) >= len(roles) else free
        if len(likeliest) > len(roles) and not has_usual_width:
            self._question_ends(roles, likeliest)
        ends = dict(zip(roles, likeliest, strict=False))
        self.roles |= self._in_the_right_order(ends) if len(ends) == 2 else ends

    def _question_ends(self, roles: list[str], likeliest: list[int]) -> None:
        if counts_up(self.columns[likeliest[0]]):  # It numbers the rows.
            likeliest = likeliest[1:]
        ends = dict(zip(roles, likeliest, strict=False))
        message = f"cannot tell which of its {len(self.columns)} columns are {' and '.join(roles)}."
        message += f" To take the likeliest, set {self._giving_ends(ends)}."
        raise self.file.error(f"{message} {self._if_rows_are_lists()}".strip())

    def _in_the_right_order(self, ends: Roles) -> Roles:
        """The two ends in the order of their columns, unless only the other order fits. A doubt gets a notice."""
        (first_role, first), (second_role, second) = ends.items()
        swapped = {first_role: second, second_role: first}
        fits_swapped = self._all_fit(swapped)
        if fits_swapped and not self._all_fit(ends):
            ends, swapped = swapped, ends
        # Without a header, a link can only start at its first id.
        if self.header or (fits_swapped and self.file.section == "sensing"):
            taken = ", and ".join(f"column {shown(self._name(index))} as {role}" for role, index in ends.items())
            self.file.note(f"it is read with {taken}. To swap them, set {self._giving_ends(swapped)}.")
        return ends

    def _all_fit(self, ends: Roles) -> bool:
        sides = [(self.side_of[role], index) for role, index in ends.items()]
        return all(side.is_open or self._fits(side, index) for side, index in sides)

    def _if_rows_are_lists(self) -> str:
        if self.header:
            return ""
        return f"If each row is an id and then a list of others, set {self.file.setting('lists_in_cells', True)}."

    # The share of a link.

    def _add_delivery(self, *, is_in_usual_order: bool) -> None:
        """Find the column of deliveries or of losses, or those of the counts. Ask if the names leave that open."""
        if "delivery" in self.settled or not self.roles.keys().isdisjoint(["loss", "received"]):
            return
        deliveries = self._share_candidates("delivery")
        best_rank = deliveries[0].rank if deliveries else _BY_CELLS_ALONE
        losses = [candidate for candidate in self._share_candidates("loss") if candidate.rank == SURE]
        counts = {role: self._named(role) for role in ("received", "sent")}
        free = self._free()
        names_a_share = best_rank <= VAGUE and all(map(is_share, self.columns[deliveries[0].column]))
        if all(counts.values()) and best_rank != SURE and not names_a_share:
            self.roles |= {role: best_column(role, named, self.header, self.file) for role, named in counts.items()}
        elif best_rank <= LIKELY or (best_rank == VAGUE and not losses):
            self.roles["delivery"] = best_column("delivery", deliveries, self.header, self.file)
        elif losses and best_rank != VAGUE:
            self.roles["loss"] = best_column("loss", losses, self.header, self.file)
        elif not free:
            self.file.note(f"it gives no deliveries, so each is 1. To confirm, set {self._giving('delivery', None)}.")
        elif is_in_usual_order and len(free) == 1 and not self._is_other_measure(free[0]):
            self._take_as_delivery(free[0])
        else:
            self._question_delivery([*deliveries, *counts["received"]], losses)

    def _is_other_measure(self, index: int) -> bool:
        return bool(self.header) and is_other_measure(self.header[index])

    def _share_candidates(self, role: str) -> list[Candidate]:
        """The columns that may be a delivery or a loss, by their names or their cells, with the likeliest first."""
        if role in self.settled:
            return []
        free = [index for index in self._free() if not self._is_other_measure(index)]
        named = [candidate for candidate in self._named(role) if not self._is_other_measure(candidate.column)]
        with_shares = [index for index in free if all(map(is_share, self.columns[index]))]
        fitting = [candidate for candidate in named if candidate.rank == SURE or candidate.column in with_shares]
        spoken_for = {candidate.column for candidate in self._named("delivery") + self._named("loss")}
        unnamed = [index for index in with_shares if index not in spoken_for]
        with_fractions = [index for index in unnamed if not all(map(is_flag, self.columns[index]))]
        return (fitting or named) + [Candidate(_BY_CELLS_ALONE, index) for index in with_fractions]

    def _take_as_delivery(self, index: int) -> None:
        self.roles["delivery"] = index
        if self.header:
            remedy = f"If it is the share that is lost, set {self._giving('loss', index)}."
            self.file.note(f"column {shown(self._name(index))} is taken as delivery. {remedy}")

    def _question_delivery(self, candidates: list[Candidate], losses: list[Candidate]) -> None:
        """Ask for the column of deliveries. One is offered only if it is a candidate, or the only one left."""
        free = self._free()
        likeliest = [candidate.column for candidate in candidates]
        measured = [index for index in free if not self._is_other_measure(index)]
        if len(measured) == 1 and any(map(is_numeral, self.columns[measured[0]])):
            likeliest += measured
        names = [self._name(index) for index in free]
        message = f"none of the columns {shown(names)} is named delivery, the share of the frames that arrive."
        if likeliest:
            loss = losses[0].column if losses else likeliest[0]
            message += f" If {shown(self._name(likeliest[0]))} is that, set {self._giving('delivery', likeliest[0])}."
            message += f" If {shown(self._name(loss))} is the share that is lost, set {self._giving('loss', loss)}."
        raise self.file.error(f"{message} To take every delivery as 1, set {self._giving('delivery', None)}.")

    # The flag of a sensing table.

    def _add_flag(self) -> None:
        """Find the column that says whether a row's sensor senses its point. Ask about one that may say so."""
        if "senses" in self.settled:
            return
        free = self._free()
        flags = [index for index in free if all(map(is_flag, self.columns[index]))]
        shares = [index for index in free if all(map(is_share, self.columns[index]))]
        with_zeros = [index for index in shares if any(not read_share(cell) for cell in self.columns[index])]
        fitting = {*flags, *with_zeros}
        named = [entry for entry in self._named("senses") if entry.rank == SURE or entry.column in fitting]
        count_all = f"To count every row, set {self._giving('senses', None)}."
        if named:
            self.roles["senses"] = best_column("senses", named, self.header, self.file)
        elif not self.header and len(free) == 1 and flags:
            self.roles["senses"] = flags[0]
        elif with_zeros:
            raise self.file.error(
                f"column {shown(self._name(with_zeros[0]))} is 0 in some rows. If it says whether the sensor senses "
                f"the point, set {self._giving('senses', with_zeros[0])}. {count_all}"
            )
        elif free and not self.header:
            ignore_it = f"To ignore the further columns, set {self._giving('senses', None)}."
            raise self.file.error(f"its rows are more than pairs. {self._if_rows_are_lists()} {ignore_it}")
        elif free and not self.file.options.rows:
            names = [self._name(index) for index in free]
            remedy = f"Remove the rows that should not count. To confirm, set {self._giving('senses', None)}."
            self.file.note(f"every row counts, and the columns {shown(names)} are ignored. {remedy}")
