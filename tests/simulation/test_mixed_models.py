"""Random plans on random mixtures of the models, against the independent checker."""

import random

import check_plan
import numpy as np
import pytest
from mixed_models import mixed_scenario

import wsnsim


def random_routes(rng, network):
    """A tree over the checker's links, and now and then a parent chosen blindly."""
    routes = {}
    for sensor in rng.sample(sorted(network.sensors), rng.randint(1, len(network.sensors))):
        if parents := [node for node in [*network.sinks, *routes] if sensor in network.neighbours[node]]:
            routes[sensor] = rng.choice(parents)
        if rng.random() < 0.03:
            routes[sensor] = rng.choice(sorted(network.nodes))
    return routes


@pytest.mark.parametrize("first_seed", range(0, 120, 20))
def test_the_flow_engine_agrees_with_the_checker(tmp_path, first_seed):
    held = 0
    for seed in range(first_seed, first_seed + 20):
        path, rng = mixed_scenario(tmp_path / str(seed), seed, sensors=6), random.Random(seed)
        scenario, network = wsnsim.load_scenario(path), check_plan.Network(path)
        for _ in range(4):
            routes = [random_routes(rng, network) for _ in range(rng.randint(1, 2))]
            result = wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, routes))
            truth = check_plan.score(network, routes)
            if result.violations or not np.isnan(result.dry_hours).all():
                assert truth["violations"], seed
                continue
            held += 1
            assert not truth["violations"], seed
            assert (result.uncovered, result.lifetime_periods) == (truth["uncovered"], truth["lifetime_periods"]), seed
            assert result.energy_mah == pytest.approx(unrounded_mah(network, routes), rel=1e-10, abs=1e-15), seed
    assert held >= 20


def unrounded_mah(network, routes):
    """The checker rounds its total to a millionth of a mAh, which is much of a packet in joules."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(check_plan, "round", lambda value, digits: value, raising=False)
        return check_plan.score(network, routes)["energy_mah"]


@pytest.mark.slow
@pytest.mark.parametrize("react", ["repair", "replan", "live"])
def test_charge_and_packets_add_up_under_failures(tmp_path, react):
    options = {"failures": wsnsim.Failures(share=0.3), "react": react, "run_on": True, "max_periods": 6}
    options |= {} if react == "repair" else {"react_with": "all-on"}
    for seed in range(30):
        path, rng = mixed_scenario(tmp_path / str(seed), seed, sensors=6), random.Random(seed)
        scenario, network = wsnsim.load_scenario(path), check_plan.Network(path)
        plan = wsnsim.Plan.from_routes(scenario, [random_routes(rng, network) for _ in range(3)])
        for engine in ["flow", "packet"] if network.radio.get("routing", True) else ["flow"]:
            result = wsnsim.simulate(scenario, plan, engine=engine, seed=seed, **options)
            drawn = (result.residual_mah[0] - result.residual_mah[-1]).sum()
            assert result.energy_mah == pytest.approx(drawn, abs=1e-8), seed
            if packets := result.packets:
                ended = packets.delivered.sum() + sum(packets.dropped.values()).sum()
                assert packets.sent.sum() == ended + packets.in_flight, seed
