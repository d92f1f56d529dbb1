"""colgen's tuning values, each with its reason.

Costs and temperatures are in typical sensor-periods, so they suit any energy model. The moves of the annealer have
their values in `annealing/tuning.py`.
"""

from typing import NamedTuple

from wsnsim_planners.annealing.loop import Cooling


class Range(NamedTuple):
    """A range from which a value is drawn afresh each time, because no single value suits all networks."""

    low: float
    high: float


# When to stop.
CHAINS = 2
"""Searches side by side. The number is fixed, so that the plan does not depend on the machine."""
ROUNDS_PER_PATIENCE = 3
MOVES_PER_PATIENCE = 50_000
"""Work with no gain, for each unit of patience. Small networks reach the first limit, large ones the second."""
REAL_GAIN = 2e-3
"""The share of the charge that a round must save to count as progress. Smaller gains never quite end."""
DEAR_SLEEP_SHARE = 0.25
"""If sleep through the horizon takes less of the batteries, ending early wins too little to be worth a search."""
PATIENCE_UNDER_TIME_LIMIT = 10
"""A user who sets a time limit is ready to wait, so the patience is then multiplied by this."""

# Column generation.
MOST_SENSORS_TO_DIVE = 600
"""Beyond this, a tree spans so many independent neighbourhoods that the master needs too many of them."""
POINT_VALUE = 20
"""What an uncovered point costs in the master: more than the longest usual chain of relays."""
PRICING_COOLING = Cooling(0.3, 0.03)
PRICING_MOVES_PER_SENSOR = 15
FEWEST_PRICED_SENSORS = 10
"""Pricing is a short, warm annealing of one tree: many fair columns help the master more than a few good ones."""
LEAST_START_WEIGHT = 1e-9
"""Pricing starts from a tree drawn by its periods plus this, so that there is one even if the master uses none."""
TREES_PER_SOLVE = 2
FRUITLESS_SOLVES = 3
"""Pricing is random, so it gets several tries before column generation counts as finished."""
FIRST_SOLVES = 40
LATER_SOLVES = 4
"""Solves before a dive's first step, and before each later one, which starts from a nearly right pool."""
CHOICE_POWER = 2
"""A dive draws its next tree by the master's periods to this power, which favours the trees that are used most."""
MOST_TREES = 3000
"""A larger pool slows the master down, so it is emptied."""
WORK_PER_SIMPLEX_ENTRY = 20
WORK_PER_SPANNED_SENSOR = 5_000
"""What a step of the simplex method costs for each row and column, and an arborescence for each sensor."""
PRICE_FLOOR_POWERS_OF_TEN = Range(-2.5, -0.5)
"""Most duals of the lifetime master are zero. A small price on every sensor keeps trees from squandering those."""

# Recombining the pool by an integer solve.
RECOMBINED_TREES = 300
RECOMBINING_NODES = 100
"""Limits that keep the solve about as long as a round."""
RECOMBINING_POINT_VALUE = 50
"""Enough to put coverage first, without harming the solver's arithmetic."""

# Polishing a plan of a fixed horizon.
TURNS_PER_DIVE = 2
TURNS_PER_RECOMBINING = 4
"""How often a chain starts from a new dive, or from a recombined plan. In its other turns it starts from the best."""
MOVES_PER_CELL = 150
FEWEST_CELLS = 20
MOST_MOVES = 1_000_000
"""The length of one annealing, by its active sensor-rows. The limit keeps a round to seconds."""
FIRST_ROWS = 24
"""Rows of the greedy first plan. A longer horizon holds each row for several periods."""
FEW_ROWS_SHARE = 0.5
"""A plan with fewer trees per period is first annealed as it is, so that one move changes many periods."""
FEWEST_ROWS = 8
ADDED_ROWS = 4
MOST_ROWS = 200
"""Rows to anneal: a short horizon gets one for each period. A long one gains a few each time, as it needs them."""
HOT = 0.25
HOT_POWERS_OF_TWO = Range(-1.5, 0.5)
COOL = 0.02
"""When hot, one more sensor is often accepted. When cool, only a higher transmit level is."""
FINAL_COOLING = Cooling(0.05, 0.005)
FINAL_SHARE = 0.25
"""A last, short and cold annealing takes the small savings that are left."""

# Trading coverage between periods, where points stay uncovered.
TRADING_AFTER_DIVE = 0.85
TRADING_OTHERWISE = 0.4
"""How often to trade. A fresh dive has more to gain from it than the best plan has."""
TRADED_POINT_POWERS_OF_TEN = Range(0.7, 1.8)
"""What a point is worth while trading. That is around POINT_VALUE, which is low enough to give some points up."""
TRADING_AT_DUALS = 0.3
DUAL_WEIGHT = Range(0.3, 1)
DUAL_COOLING = Cooling(0.5, 0.05)
DUAL_SHARE = 0.5
"""How often the master's prices steer a trade away from scarce batteries. It then gets less heat and fewer moves."""
TRADING_HEAT_POWERS_OF_TWO = Range(-1.5, 1.5)
TRADING_COOLS_BY = 12
"""Otherwise the temperature starts near a point's worth, and ends where points are no longer given up."""

# Seeking the longest lifetime. Work is counted in steps of a kernel, so that the plan does not depend on the machine.
ROUND_WORK = 190_000_000
"""The work of each chain in a round, which takes under two seconds."""
FIRST_ROUND_FACTOR = 1.7
"""The first round starts from no prices and no trees, so it needs more."""
ROUND_WORK_PER_ENTRY = 2_500
"""A round's most work for each link or coverage pair and each period. Tiny networks need far less than ROUND_WORK."""
SENSORS_PER_ROUND_WORK = 400
"""A larger network gets more in proportion, or one round would not build a whole plan."""
REAL_LIFETIME_GAIN = 2e-3
"""The share by which a round must lengthen the plan to count as progress."""
BUILDING_SHARE = 0.7
GENERATING_SHARE = 0.45
"""The shares of a round's work for building a new plan, and for the first column generation within that."""
ROLLING_TREES = 60
"""A plan that is built in order changes its tree about so often, which spreads the load and is still quick."""
GREEDY_SCARCITY = 3
ROLLING_SCARCITY = 0.4
"""An empty battery's charge is e to this power times as dear as a full one's. Learnt prices need less of that."""
LEARNING_RATE = 2.5
PASSES_TO_HALVE_LEARNING = 8
"""After each pass, sensors that were drained early get dearer. The steps shrink, so that the prices settle."""
GREEDY_PASSES = 5
"""A large network has time for few passes with annealing, so it first learns rough prices from greedy ones."""
BUILDING_MOVES_PER_SENSOR = 15
SMALL_TREE = 20
MOST_BUILDING_MOVES = 10_000
BUILDING_COOLING = Cooling(0.2, 0.02)
"""Each tree starts from the last, or from one of the master's, so a short annealing is enough. A tree of more
sensors than a small one gets more moves for each, since its time is better spent here than on extending."""
BUILDING_EFFORTS = (1, 3)
"""The moves of each try at a tree, as multiples of the usual. The second is for the few that are hard to mend."""
DIVING_PRICE_FLOOR = 0.3
LEAST_SHARE_LEFT = 0.05
"""A dive adds floor × mean price / (the share of its battery that is left) to each sensor's price.

Charge that the master does not value now may be needed later. The least share keeps an empty battery's price finite.
"""
LEVELLING_PERIODS = 60
LEVELLING_POWER = 2
"""Whole periods of the master's trees leave uneven remainders, which so many single periods level out."""
WORTH_EXTENDING = 0.95
"""A new plan that reaches this share of the best has more slack than the best, and often overtakes it."""
PERIODS_PER_ADDED_PERIOD = 200
"""An extension starts by adding half a per cent, so that long plans do not grow a period at a time."""
STEP_GROWS_BY = 2
STEP_SHRINKS_BY = 4
"""The periods to add grow after a success, and shrink faster after a failure, whose work is lost."""
EXTENDING_ROWS = 120
EXTENDING_MOVES_PER_CELL = 20
EXTENDING_SHARE = 0.3
EXTENDING_COOLING = Cooling(0.1, 0.02)
"""Annealings are short, so that the prices follow the batteries. Each goes on from the last."""
SHIFTING_MOVES_PER_CELL = 4
"""Under a sleep current they are shorter still, since the trees are put in shifts before each, which frees charge."""
EXTENDING_PRICE_FLOOR = 0.3
EXTENDING_SCARCITY = 2
"""Charge saved on any sensor gives slack, and most on those that the prices or their use show to be scarce."""

# Bounds.
MOST_LINKS_TO_BOUND = 3000
MOST_GROUPS_TO_BOUND = 1500
"""Above these, the cut relaxation takes longer than the search."""
LEAST_BOUND_GAIN = 0.003
"""A round of cuts that raises the bound by a smaller share is the last."""
BOUND_TIME_SHARE = 0.15
"""The share of a time limit for the bounds on a fixed horizon. The plan matters more."""
TURN_TO_BOUND = 3
"""The lifetime is bounded beside this round, counted from 0. The master has had two rounds to settle its prices."""
MOST_BOUND_ROUNDS = 18
"""Rounds of cuts for the lifetime. They take a few seconds, and later ones gain little."""
LEAST_LIMITING_PRICE = 0.2
"""A sensor is named as limiting if its battery is worth this share of the dearest one's."""
