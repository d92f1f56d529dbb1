"""Ruin and recreate: switch off a few neighbouring sensors, and mend what that breaks.

A move first ruins one or more periods, and then recreates each of them. So the journal starts with the changes of
the ruin, and `ruined` is their number. The descendants of a sensor that is switched off stay awake, but ADRIFT.
"""

from wsnsim_planners.annealing import tuning
from wsnsim_planners.search.changes import (
    aggregates,
    change,
    cut_subtree,
    groups_of,
    is_hole,
    journal_is_full,
    links,
    sensors_of,
)
from wsnsim_planners.search.compiler import inline, kernel
from wsnsim_planners.search.containers import between, uniform
from wsnsim_planners.search.covering import (
    ChainRules,
    begin_chain,
    connect_offered,
    count_gains,
    cover_hole,
    list_holes,
    offer,
    tidy,
)
from wsnsim_planners.search.local_search import insertion, swapping
from wsnsim_planners.search.state import ADRIFT, ASLEEP, NOBODY, Search

EVENLY = 0.5
"""The probability of each of two equally likely choices."""
NOT_COUNTED = -1
"""The number of sensors adrift, before the first try to reattach them."""


@inline
def _any_in_region(s: Search, sensor: int) -> int:
    """Draw a sensor that has the same nearest sink as this one."""
    place = between(s, s.sensor[sensor].first_in_region, s.sensor[sensor].end_in_region)
    return int(s.lists[place].by_region)


@kernel
def _active_near(s: Search, t: int, centre: int, closely: bool) -> int:
    """Draw a routed sensor near the centre, or return NOBODY if some tries find none.

    `closely`, it shares a link or a point with the centre. Otherwise it shares only the nearest sink.
    """
    root = len(s.sensor)
    groups = groups_of(s, centre)
    neighbours = links(s, centre)
    for _ in range(tuning.NEIGHBOUR_DRAWS):
        if not closely:
            node = _any_in_region(s, centre)
        elif len(groups) and uniform(s) < EVENLY:
            group = groups[between(s, 0, len(groups))]
            sensors = sensors_of(s, group)
            node = sensors[between(s, 0, len(sensors))]
        elif len(neighbours):
            node = neighbours[between(s, 0, len(neighbours))].node
        else:
            break
        if node < root and s.cell[t, node].parent >= 0:
            return node
    return NOBODY


@kernel
def _switch_off(s: Search, t: int, sensor: int) -> None:
    """Put a sensor to sleep, and set its descendants adrift."""
    root = len(s.sensor)
    # Trees with aggregation are deep, and a whole subtree would take too long to put together again. So each child
    # first gets a chance to move away with its own subtree.
    if aggregates(s):
        for link in links(s, sensor):
            if link.node < root and s.cell[t, link.node].parent == sensor and not journal_is_full(s):
                swapping(s, t, link.node, sensor, NOBODY)
    cut_subtree(s, t, sensor, ADRIFT)


@kernel
def _ruin(s: Search, t: int, centre: int, others: int) -> None:
    """Switch off the centre, if it is routed, and up to so many other sensors around it."""
    if s.cell[t, centre].parent >= 0:
        _switch_off(s, t, centre)
    for _ in range(others):
        choice = uniform(s)
        if choice < tuning.ORPHAN_VICTIMS and s.totals.changes > 0:
            note = s.journal[between(s, 0, s.totals.changes)]
            if note.period == t and s.cell[t, note.sensor].parent == ADRIFT:
                change(s, t, note.sensor, ASLEEP, 0.0)
                continue
        closely = choice < tuning.NEARBY_OR_ORPHAN_VICTIMS
        victim = _active_near(s, t, centre, closely)
        if victim != NOBODY:
            _switch_off(s, t, victim)


@kernel
def _reattach(s: Search, t: int, ruined: int) -> int:
    """Route the sensors adrift that have a routed neighbour, and return how many remain."""
    while True:
        adrift = 0
        attached = 0
        for place in range(ruined - 1, -1, -1):  # Backwards, the journal has parents before their children.
            sensor = s.journal[place].sensor
            if s.journal[place].period == t and s.cell[t, sensor].parent == ADRIFT:
                if insertion(s, t, sensor, False):
                    attached += 1
                else:
                    adrift += 1
        if adrift == 0 or attached == 0:
            return adrift


@kernel
def _bridge(s: Search, t: int, ruined: int, rules: ChainRules) -> None:
    """Wake the cheapest chain of relays to a sensor adrift. If there is none, put all those adrift to sleep."""
    begin_chain(s)
    for note in s.journal[:ruined]:
        if note.period == t and s.cell[t, note.sensor].parent == ADRIFT:
            offer(s, t, note.sensor, NOBODY, 0.0, 0.0, rules)
    if not connect_offered(s, t, rules):
        _abandon(s, t, ruined, False)


@inline
def _abandon(s: Search, t: int, ruined: int, only_redundant: bool) -> None:
    """Put the sensors adrift to sleep: all of them, or only those that no point needs."""
    for note in s.journal[:ruined]:
        cell = s.cell[t, note.sensor]
        if note.period == t and cell.parent == ADRIFT:
            is_spared = only_redundant and cell.sole_points > 0
            if not is_spared:
                change(s, t, note.sensor, ASLEEP, 0.0)


@kernel
def _list_holes_near(s: Search, t: int, ruined: int, also_near: int) -> int:
    """List the holes in range of the ruin's sleepers and of the sensor `also_near`, and return their number."""
    s.totals.stamp += 1
    holes = list_holes(s, t, also_near, 0)
    for note in s.journal[:ruined]:
        if note.period == t and s.cell[t, note.sensor].parent == ASLEEP:
            holes = list_holes(s, t, note.sensor, holes)
    return holes


@kernel
def _recreate(s: Search, t: int, ruined: int, also_near: int, banned: int, scale: float) -> None:
    """Mend a ruined period: reconnect the sensors adrift and cover the holes, in random order, and then tidy up.

    It also tries the holes in range of the sensor `also_near`. The sensor `banned`, if any, joins no chain.
    """
    reward = scale * s.period[t].length * (tuning.LEAST_REWARD + tuning.REWARD_RANGE * uniform(s))
    noise = uniform(s)
    bridging_chance = uniform(s)
    if uniform(s) < tuning.DROP_REDUNDANT_FIRST:
        _abandon(s, t, ruined, True)
    holes = _list_holes_near(s, t, ruined, also_near)
    adrift = NOT_COUNTED
    if uniform(s) < tuning.REATTACH_FIRST:
        adrift = _reattach(s, t, ruined)
    failures = 0
    while not journal_is_full(s):
        holes, most_points = count_gains(s, t, holes)
        rules = ChainRules(reward / max(most_points, 1), noise, banned, tuning.MOST_VISITS)
        below_target = s.period[t].uncovered > s.totals.allowance
        may_cover = below_target and holes > 0 and failures < tuning.MOST_FAILURES
        if adrift > 0 and (not may_cover or uniform(s) < bridging_chance):
            _bridge(s, t, ruined, rules)
            holes = _list_holes_near(s, t, ruined, also_near)
        elif may_cover:
            place = between(s, 0, holes)
            if not cover_hole(s, t, s.lists[place].holes, rules):
                failures += 1
                holes -= 1
                s.lists[place].holes = s.lists[holes].holes  # The last hole takes the place of this one.
        elif adrift == 0:
            break
        if adrift != 0:
            adrift = _reattach(s, t, ruined)
    _abandon(s, t, ruined, False)
    tidy(s, t)


@kernel
def find_hole(s: Search) -> tuple[int, int]:
    """Return a period below the target, and a random sensor in range of a hole there, or else NOBODY.

    It scans only a stretch of the groups, from where it last stopped.
    """
    groups = len(s.group)
    periods = len(s.period)
    if s.totals.shortfall == 0:
        return 0, NOBODY
    if uniform(s) < tuning.SCAN_JUMPS:
        s.totals.cursor += between(s, 1, tuning.LONGEST_JUMP)
    t, first = divmod(s.totals.cursor % (periods * groups), groups)
    while s.period[t].uncovered <= s.totals.allowance:
        t = (t + 1) % periods
        first = 0
    end = min(groups, first + tuning.HOLE_SCAN)
    for group in range(first, end):
        if is_hole(s, t, group):
            s.totals.cursor = t * groups + group
            sensors = sensors_of(s, group)
            return t, sensors[between(s, 0, len(sensors))]
    s.totals.cursor = t * groups + end
    return 0, NOBODY


@kernel
def move_near_hole(s: Search, t: int, watcher: int, scale: float) -> None:
    """Free some charge near a hole by ruining a random period, the donor. The hole's period t is then mended first.

    `watcher` is a sensor in range of the hole.
    """
    donor = between(s, 0, len(s.period))
    centre = watcher
    if s.cell[donor, watcher].parent < 0:
        closely = uniform(s) < EVENLY
        centre = _active_near(s, donor, watcher, closely)
    if centre != NOBODY:
        _ruin(s, donor, centre, between(s, 0, tuning.MOST_VICTIMS_ASIDE))
    if uniform(s) < tuning.RUIN_AT_HOLE:
        _ruin(s, t, watcher, between(s, 1, tuning.MOST_VICTIMS_ASIDE))
    ruined = s.totals.changes
    _recreate(s, t, ruined, watcher, NOBODY, scale)
    if donor != t:
        banned = centre if uniform(s) < tuning.BAN_DONOR else NOBODY
        _recreate(s, donor, ruined, watcher, banned, scale)


@kernel
def move_anywhere(s: Search, t: int, scale: float) -> None:
    """Ruin and recreate the surroundings of a random sensor, the centre.

    The move takes period t alone, or the centre's whole spell awake around t, or t and one other period.
    """
    periods = len(s.period)
    anywhere = between(s, 0, len(s.sensor))
    centre = _active_near(s, t, anywhere, False)
    if centre == NOBODY:
        centre = anywhere
    banned = centre if uniform(s) < tuning.BAN_CENTRE else NOBODY
    victims = int(tuning.MOST_VICTIMS * uniform(s) ** tuning.VICTIM_SKEW)

    # Choose the periods: those from `first` to `last`, and the `other` one if it is not t.
    first = t
    last = t
    other = t
    if periods > 1:
        choice = uniform(s)
        if choice < tuning.SPELL_MOVES:
            while first > 0 and s.cell[first - 1, centre].parent >= 0 and last - first < tuning.LONGEST_SPELL:
                first -= 1
            while last + 1 < periods and s.cell[last + 1, centre].parent >= 0 and last - first < tuning.LONGEST_SPELL:
                last += 1
            victims = min(victims, tuning.MOST_VICTIMS_IN_SPELL)
        elif choice < tuning.SPELL_OR_PAIR_MOVES:
            other = (t + between(s, 1, periods)) % periods

    for period in range(first, last + 1):
        _ruin(s, period, centre, victims)
    if other != t and uniform(s) < tuning.RUIN_OTHER_PERIOD:
        other_centre = centre if uniform(s) < tuning.SAME_CENTRE else _any_in_region(s, centre)
        _ruin(s, other, other_centre, between(s, 0, tuning.MOST_VICTIMS_ASIDE))

    ruined = s.totals.changes
    if other != t:
        _recreate(s, other, ruined, _any_in_region(s, centre), NOBODY, scale)
    for period in range(first, last + 1):
        _recreate(s, period, ruined, _any_in_region(s, centre), banned, scale)
