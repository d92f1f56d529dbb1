"""The annealer's tuning values, each with its reason."""

# Choosing a move.
HOLE_MOVES = 0.2
"""The share of moves that aim at an uncovered point. Most holes cannot be closed, so the rest save charge."""
HOLE_MOVES_UNTIL_COVERED = 0.7
"""The same when closing the holes is the only aim."""
SPELL_MOVES = 0.15
"""The share of the other moves that take a sensor's whole spell awake. Replacing part of a spell costs a wake-up."""
SPELL_OR_PAIR_MOVES = 0.5
"""The same share together with that of the moves on two periods, which let one period pass charge to the other."""
LONGEST_SPELL = 8
"""The most periods that a spell adds to a move. Each one makes it less likely that all come out well."""
HOLE_SCAN = 4000
"""Point groups to look through for a hole, so that a move takes no longer on a large network."""
SCAN_JUMPS = 0.2
LONGEST_JUMP = 50
"""How often the scan skips groups, and how many. Otherwise one hole that cannot be closed would get every move."""

# Ruin.
MOST_VICTIMS = 4
VICTIM_SKEW = 1.5
"""A ruin switches off ⌊MOST_VICTIMS × u^VICTIM_SKEW⌋ sensors beside its centre, for a random u in [0, 1).

That is mostly few, because small moves are accepted more often.
"""
MOST_VICTIMS_IN_SPELL = 1
"""At most so many in each period of a spell, since such a move is large already."""
MOST_VICTIMS_ASIDE = 3
"""Fewer than so many where a ruin only frees charge for another place or period."""
NEIGHBOUR_DRAWS = 24
"""Tries at finding an active sensor nearby. Most sensors sleep, so one try would seldom do."""
ORPHAN_VICTIMS = 0.3
NEARBY_OR_ORPHAN_VICTIMS = 0.9
"""The share of victims drawn from the sensors adrift, and from those or the near ones. The rest share only a sink."""
RUIN_AT_HOLE = 0.3
"""How often the sensors beside a hole are switched off too, so that others can cover both their points and it."""
RUIN_OTHER_PERIOD = 0.7
SAME_CENTRE = 0.7
"""How often a move on two periods ruins the second, and does so at the same sensor, where charge can pass."""
BAN_CENTRE = 0.6
BAN_DONOR = 0.5
"""How often the ruined sensor must stay off. Otherwise the cheapest repair is mostly the tree as it was."""

# Recreate.
LEAST_REWARD = 0.3
REWARD_RANGE = 3
"""The sensor that covers the most points earns a random reward in this range, in typical sensor-periods.

A low reward favours cheap chains, and a high one those that cover much. So both kinds are tried.
"""
DROP_REDUNDANT_FIRST = 0.3
REATTACH_FIRST = 0.7
"""How often sensors without a route are dropped, or reattached, before holes are covered. It varies the trees."""
MOST_VISITS = 120
"""Sensors that the search for one chain may visit. It keeps a move local."""
MOST_FAILURES = 2
"""Holes that may prove too dear before the move gives up. Their neighbours would fail for the same reason."""

# Keeping and ordering plans.
CELLS_COPIED_PER_MOVE = 2000
"""Copying a large plan at every new best would cost more than the moves. So copies are limited to this rate."""
MOST_PERMUTED = 7
"""Rows up to which every order is tried: there are then at most 5,040."""
MOST_ORDERED = 600
"""Rows above which ordering, whose steps grow with their square, takes longer than it is worth."""
REVERSALS_TRIED = 200
"""The most promising reversed stretches to check against the batteries in one step."""

# Counting work, in steps of a kernel's inner loop.
WORK_PER_MOVE = 500
WORK_PER_CALL = 200_000
"""What a move costs apart from its loops, and what Python spends around one annealing."""
FEWEST_MOVES = 500
"""An annealing is never cut below this, which also shows what a move costs."""
