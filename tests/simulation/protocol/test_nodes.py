"""Hand-worked cases. The sink is at (0, 0), `a` at (2, 0) and `b` at (3, 0), with the paper's currents."""

import numpy as np
import pytest
from support import chain, write_scenario

import wsnsim

QUIET = {"energy.transmit_duty": 0, "energy.reception_ma": 0, "periods": 1}
"""One period, in which readings cost nothing."""
AIR_HOURS = (25 + 6) * 8 / 250_000 / 3600


def always(node):
    node.start_sensing()
    yield node.wait(1e9)


def hello(node):
    if node.id == "a":
        node.broadcast("hello")
        yield node.sleep()
    yield node.listen()
    yield node.sleep()


def test_sensors_that_always_work_draw_what_the_worked_example_says(tmp_path):
    result = wsnsim.run(chain(tmp_path, periods=2), always).result
    assert result.packets.retries.sum() == 0
    assert result.energy_mah == pytest.approx(207.3)
    assert [result.summary()[key] for key in ("control_packets", "control_mah", "data_frames")] == [0, 0, 360]


def test_a_relay_runs_dry_and_the_run_ends_when_nothing_reaches_a_sink(tmp_path):
    run = wsnsim.run(chain(tmp_path), always, objective="lifetime")
    result = run.result
    assert result.first_death_hours == pytest.approx(390 / 57.4, abs=0.02)
    assert (result.lifetime_periods, result.periods, result.ended_by) == (6, 8, "no route")
    assert result.protocol.hours.tolist() == [0, result.first_death_hours]
    assert result.protocol.connected.tolist() == [6, 0]
    assert result.cut_off[7].tolist() == [False, True]
    assert (run.solution.lifetime_bound, run.solution.status, run.lifetime_is_open) == (
        wsnsim.plan(result.scenario, "all-on", objective="lifetime").lifetime_bound,
        "feasible",
        False,
    )


def test_a_network_that_never_dies_stops_after_so_many_frames(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("wsnsim.simulation.protocol.run_protocol.MOST_FRAMES", 500)
    run = wsnsim.run(chain(tmp_path, **{"sensors.battery_mah": 1e9}), always, objective="lifetime")
    assert (run.result.periods, run.result.ended_by, run.lifetime_is_open) == (3, "period limit", True)
    [notice] = caplog.messages
    assert "after 3 periods at the limit of 500 frames" in notice
    assert "--max-periods" in notice


def test_charge_follows_the_time_in_each_state(tmp_path):
    def shifts(node):
        yield node.sleep(900)
        yield node.listen(900)
        node.start_sensing()
        yield node.wait(360)
        node.stop_sensing()
        yield node.wait(540)
        yield node.sleep()

    result = wsnsim.run(chain(tmp_path, **QUIET, **{"energy.sleep_ma": 2}), shifts).result
    assert result.residual_mah[1] == pytest.approx([400 - 2 * 0.5 - 30 * 0.5 - 10] * 2)
    assert result.protocol.control_mah[0] == pytest.approx(2 * 30 * 0.4)


@pytest.mark.parametrize(
    ("profile", "sending", "receiving"),
    [
        ("paper", 17.4 * AIR_HOURS, 20 * AIR_HOURS),
        ("micaz", 17.4 * AIR_HOURS, 18.8 * AIR_HOURS),
        ("cc2650", 9.1 * AIR_HOURS, 5.9 * AIR_HOURS),
        ("first-order", 200 * (50e-9 + 10e-12 * 2**2) / 10.8, 200 * 50e-9 / 10.8),
    ],
)
def test_a_message_costs_its_time_on_the_air_or_its_bits(tmp_path, profile, sending, receiving):
    scenario = chain(tmp_path, periods=1, **{"energy.profile": profile, "sensors.radio_radius": 2})
    result = wsnsim.run(scenario, hello).result
    assert result.charge_mah["transmission"][0] == pytest.approx(sending)
    assert result.charge_mah["reception"][0] == pytest.approx(receiving)
    assert result.protocol.control_mah[0] == pytest.approx(result.energy_mah - result.charge_mah["sleep"][0])
    assert result.protocol.control_packets.tolist() == [1]


def test_messages_reach_only_radios_that_are_on_and_in_reach(tmp_path):
    heard = []

    def talk(node):
        if node.id == "a":
            yield node.wait(1)
            node.broadcast("near", reach=0.7)
            node.broadcast("far")
            node.send("c", "for c")
            yield node.sleep()
        if node.id == "asleep":
            yield node.sleep(2)
        while message := (yield node.listen(5)):
            heard.append((node.id, *message))

    sensors = {"a": (1, 0), "b": (1.5, 0), "c": (2.9, 0), "beyond": (3.1, 0), "asleep": (1, 0.1)}
    wsnsim.run(write_scenario(tmp_path, sensors, settings=QUIET), talk)
    assert heard == [("b", "a", "near"), ("b", "a", "far"), ("c", "a", "far"), ("c", "a", "for c")]


def test_hidden_senders_collide(tmp_path, monkeypatch):
    monkeypatch.setattr("wsnsim.simulation.packet.mac.BACKOFF_EXPONENTS", (0,))
    heard = []

    def shout(node):
        if node.id != "middle":
            node.broadcast(node.id)
        while True:
            heard.append((yield node.listen()))

    wsnsim.run(write_scenario(tmp_path, {"a": (1, 0), "middle": (3, 0), "b": (5, 0)}, settings=QUIET), shout)
    assert len(heard) < 2


def test_timers_ring_in_order_and_sleep_cancels_them(tmp_path):
    rung = []

    def timed(node):
        for seconds in (3, 1, 20):
            node.set_timer(seconds, seconds)
        yield node.wait(2)
        for _ in range(2):
            rung.append(((yield node.listen()).payload, round(node.now, 6)))
        yield node.sleep(1)
        rung.append((yield node.listen(100)))

    wsnsim.run(write_scenario(tmp_path, {"a": (1, 0)}, settings=QUIET), timed)
    assert rung == [(1, 2), (3, 3), None]


def test_no_relay_is_woken(tmp_path):
    def only_b(node):
        if node.id == "b":
            yield from always(node)

    result = wsnsim.run(chain(tmp_path, periods=1), only_b).result
    assert (result.sensed[0], result.connected[0], result.residual_mah[1, 0]) == (6, 0, 400)


@pytest.mark.parametrize(("late_s", "lifetime"), [(180, 1), (181, 0)])
def test_a_point_may_be_uncovered_for_a_twentieth_of_a_period(tmp_path, late_s, lifetime):
    def late(node):
        yield node.sleep(late_s)
        yield from always(node)

    result = wsnsim.run(chain(tmp_path, **QUIET), late).result
    assert result.lifetime_periods == lifetime
    assert result.protocol.mean_connected[0] == pytest.approx(6 * (1 - late_s / 3600))


def test_handing_over_within_a_period_can_outlast_every_plan(tmp_path):
    """Each battery lasts 1.5 periods. A plan gets one period from each, and the protocol all three."""

    def relay_race(node):
        yield node.sleep(0 if node.id == "a" else 5400)
        yield from always(node)

    free = {f"energy.{key}": 0 for key in ("activation_mah", "transmit_duty", "reception_ma")}
    scenario = write_scenario(tmp_path, {"a": (1, 0), "b": (1, 0)}, settings=free | {"sensors.battery_mah": 45})
    run = wsnsim.run(scenario, relay_race, objective="lifetime")
    assert (run.result.lifetime_periods, run.solution.lifetime_bound, run.solution.status) == (3, 2, "feasible")
    assert "yardstick and no proof" in run._repr_html_()


@pytest.mark.slow
@pytest.mark.parametrize("protocol", ["peas-protocol", "gaf"])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"energy.aggregation": True, "demand.degree": 2},
        {"energy.profile": "first-order"},
        {"energy.profile": "telosb", "traffic.interval_s": 700, "radio.shadowing_db": 4},
    ],
)
def test_the_books_balance_and_a_seed_repeats(tmp_path, protocol, settings):
    sensors = dict(enumerate(np.random.default_rng(1).random((12, 2)) * (4, 1)))
    battery = {} if "first-order" in settings.values() else {"sensors.battery_mah": 60}
    scenario = write_scenario(tmp_path, sensors, settings={"periods": 3} | battery | settings)
    failures = wsnsim.Failures(share=0.3, battery_spread=0.2, at={"0": 0})
    first, again, other = (wsnsim.run(scenario, protocol, seed=seed, failures=failures).result for seed in (1, 1, 2))
    assert first.period_table().keys() == again.period_table().keys()
    assert (first.residual_mah == again.residual_mah).all()
    assert (first.residual_mah != other.residual_mah).any()
    assert first.energy_mah == pytest.approx((first.residual_mah[0] - first.residual_mah[-1]).sum(), rel=1e-9)
    totals = first.summary()
    assert totals["packets_sent"] == sum(totals[f"packets_{fate}"] for fate in ("delivered", "dropped", "in_flight"))
    assert totals["packets_delivered"] > 0
    assert first.death_hours[0] == 0


def raises(node):
    if node.id == "a":
        yield node.wait(1.5)
        node.broadcast(0)
    yield node.listen()
    return 1 / 0


def spins(node):
    yield node.wait(2)
    while True:
        yield node.listen(0)


def creeps(node):
    while True:
        yield node.wait(1e-9)


def floods(node):
    yield node.wait(2)
    while True:
        node.set_timer(1, None)


def hangs(node):
    yield node.wait(2)
    while True:
        pass


def forgets(node):
    yield node.wait(2)
    while True:
        node.sleep(1)


def yields_a_number(node):
    yield 5


def delegates(node):
    yield from node.listen(1)


def never_yields(node):
    node.start_sensing()


def sleeps_backwards(node):
    yield node.sleep(float("nan"))


@pytest.mark.parametrize(
    ("protocol", "message"),
    [
        (raises, r"'b' at 1.50\d s, raised ZeroDivisionError at .*test_nodes.py, line"),
        (spins, "'a' at 2.000 s, loops without time passing"),
        (creeps, "'a' at 0.000 s, loops without time passing"),
        (floods, "'a' at 2.000 s, loops without time passing"),
        (hangs, "'a' at 2.000 s, loops without time passing: .* without yielding, and was stopped at .*test_nodes.py"),
        (forgets, "'a' at 2.000 s, .*Put `yield` before it"),
        (yields_a_number, "'a' at 0.000 s, yielded 5"),
        (delegates, "'a' at 0.000 s, has `yield from node.listen"),
        (never_yields, "'a' at 0.000 s, .*no `yield`"),
        (sleeps_backwards, "'a' at 0.000 s, .*seconds is nan"),
    ],
)
def test_a_faulty_protocol_is_named_with_the_sensor_and_the_time(tmp_path, monkeypatch, protocol, message):
    if protocol is hangs:
        monkeypatch.setattr("wsnsim.simulation.protocol.watchdog.PATIENCE_SECONDS", 0.2)
    with pytest.raises(wsnsim.PlannerError, match=f"protocol '{protocol.__name__}', on sensor {message}") as caught:
        wsnsim.run(chain(tmp_path), protocol)
    assert protocol is not raises or isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_protocol_that_never_senses_is_told_how_to(tmp_path, caplog):
    wsnsim.run(chain(tmp_path, **QUIET), always)
    assert "start_sensing" not in caplog.text
    wsnsim.run(chain(tmp_path, **QUIET), hello)
    assert "'hello' put no sensor to work" in caplog.text


def test_the_advice_on_listening_suits_a_protocol(tmp_path):
    (notice,) = chain(tmp_path, **{"energy.profile": "micaz"}).notices
    assert "A protocol switches its radio itself: set that key to 0" in notice
    scenario = chain(tmp_path, **{"energy.profile": "micaz", "mac.check_interval_ms": 0, "periods": 1})
    assert (scenario.notices, wsnsim.run(scenario, always).result.uncovered) == ((), 0)


def test_what_cannot_take_a_protocol_says_so(tmp_path):
    scenario = chain(tmp_path, **QUIET)
    solution = wsnsim.run(scenario, always).solution
    for refused in (
        lambda: wsnsim.plan(scenario, "gaf"),
        lambda: wsnsim.simulate(scenario, solution),
        lambda: wsnsim.simulate(scenario, react="live", react_with="gaf"),
        lambda: wsnsim.plots.convergence(solution),
    ):
        with pytest.raises(wsnsim.InputError, match="is a protocol"):
            refused()
    with pytest.raises(wsnsim.InputError, match=r"mac\.check_interval_ms"):
        wsnsim.run(chain(tmp_path, **{"energy.profile": "micaz", "mac.check_interval_ms": 125}), "gaf")
    with pytest.raises(wsnsim.InputError, match=r"radio\.routing"):
        wsnsim.run(chain(tmp_path, **{"radio.routing": False}), "gaf")
