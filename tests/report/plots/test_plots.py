import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from support import chain, write_scenario

import wsnsim
from wsnsim import plots
from wsnsim.report.outcome import Outcome
from wsnsim.report.plots import figures, style
from wsnsim.report.plots.animation import save_gif
from wsnsim.report.plots.demand import POINT_COLOURS, PointState, demand_layer
from wsnsim.report.plots.periods import telling_periods
from wsnsim.report.plots.states import SensorState, sensor_states
from wsnsim.running.baseline import all_on_baseline

A_DIES = 390 / 57.4


def line(ax, start):
    return next(each for each in ax.lines if each.get_label().startswith(start))


def key(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def colour_at(ax, x, y):
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    column, row = ax.transData.transform((x, y)).astype(int)
    return "#" + bytes(np.asarray(canvas.buffer_rgba())[-row, column]).hex().upper()


def test_coverage_drops_when_the_relay_dies(dying_chain):
    curve = line(plots.coverage(dying_chain), "Plan: lifetime 6 periods")
    assert curve.get_xydata().tolist() == [[0, 100], [6, 100], [6, 0], [7, 0]]


def test_runs_on_one_ax_differ_in_colour_and_dashes(dying_chain, short_run):
    ax = Figure().add_subplot()
    assert plots.coverage(dying_chain, ax, label="_one") is plots.coverage(short_run, ax, label="two") is ax
    one, two = line(ax, " _one"), line(ax, "two")
    assert one.get_color() != two.get_color()
    assert one.get_linestyle() != two.get_linestyle()
    assert ax.get_xlim()[1] >= 7


def test_lifetime_shows_the_instant_of_death(dying_chain):
    alive = line(plots.lifetime(dying_chain), "Alive").get_xydata()
    assert alive == pytest.approx(np.array([[0, 2], [A_DIES, 1], [7, 1]]))


def test_lifetime_shows_the_bound_in_hours(tmp_path):
    run = wsnsim.run(chain(tmp_path, period_hours=0.5), "all-on", objective="lifetime")
    ax = plots.lifetime(run)
    assert line(ax, "Upper bound").get_xdata()[0] == run.solution.lifetime_bound / 2 < ax.get_xlim()[1]
    assert "Limiting sensor" in key(plots.network(run))


def test_charge_follows_the_worked_example(short_run):
    assert line(plots.charge(short_run), "Lowest").get_ydata() == pytest.approx([100, 83.15, 68.8])


def test_states_of_the_worked_example(dying_chain):
    states = sensor_states(dying_chain, np.array([5, 6])).tolist()
    assert states == [[SensorState.RELAYING, SensorState.SENSING], [SensorState.DEAD, SensorState.CUT_OFF]]
    assert key(plots.schedule(dying_chain)) == ["Sensing", "Relaying", "Cut off", "Dead"]
    assert key(plots.network(dying_chain, period=-1)) == ["Sink", "Cut off", "Dead", "Broken route", "Coverage hole"]


@pytest.mark.slow
def test_the_map_paints_covered_ground_holes_and_the_fields_own_hole(tmp_path):
    settings = {"sensors.sensing_radius": 2.5, "sensors.radio_radius": 9}
    path = write_scenario(tmp_path, {"a": (2, 2), "b": (8, 2)}, width=10, height=10, settings=settings)
    scenario, pond = wsnsim.load_scenario(path), shapely.box(4, 6, 6, 8)
    dry = scenario.demand_xy[~shapely.contains_xy(pond, *scenario.demand_xy.T)]
    scenario = replace(scenario, field=scenario.field.difference(pond), demand_xy=dry)
    ax = plots.network(wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, [{"a": "sink1"}])))
    assert colour_at(ax, 3.4, 1.4) == POINT_COLOURS[PointState.COVERED]
    assert colour_at(ax, 8.5, 0.6) == POINT_COLOURS[PointState.HOLE]
    assert colour_at(ax, 8.5, 8.5) == POINT_COLOURS[PointState.OUT_OF_REACH]
    assert colour_at(ax, 5, 7) == "#FFFFFFFF"


def test_a_single_uncovered_point_survives_a_coarse_image(tmp_path):
    settings = {"sensors.sensing_radius": 39, "sensors.radio_radius": 50}
    path = write_scenario(tmp_path, {"a": (0.4, 0.5), "b": (9, 0.5)}, width=40, settings=settings)
    layer = demand_layer(wsnsim.load_scenario(path).network, most_across=4)
    assert layer.cells(np.array([True, False])).tolist() == [PointState.COVERED] * 3 + [PointState.HOLE]


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 60), st.integers(0, 60), st.sampled_from([2, 4]))
def test_telling_periods_hold_the_first_and_the_first_short_one(periods, lifetime, most):
    plan = wsnsim.Plan(np.ones((periods, 1), dtype=int), ("a", "sink1"))
    result = type("Stand-in", (), {"periods": periods, "lifetime_periods": min(lifetime, periods), "plan": plan})
    chosen = telling_periods(result, most).tolist()
    assert len(set(chosen)) == min(most, periods)
    assert {0, min(lifetime, periods - 1)} <= set(chosen)


def test_the_saved_maps_leave_out_repeats_unless_periods_are_chosen(dying_chain, caplog):
    def titles(*chosen):
        maps = figures.network_figure(Outcome(dying_chain), chosen).axes[:-1]
        return [ax.get_title(loc="left").split(":")[0] for ax in maps]

    assert titles() == ["Period 5", "Period 7"]
    assert titles(2, 3, 99) == ["Period 2", "Period 3"]
    assert "No map of period 99" in caplog.text


def test_the_saved_coverage_plot_compares_with_all_sensors_on(tmp_path):
    run = wsnsim.run(chain(tmp_path, periods=9), lambda task: [{"a": "sink1"}] * 9)
    figure = figures.coverage_figure(run, all_on_baseline(run))
    assert "All sensors on: lifetime 6 periods" in key(figure.axes[0])


def test_packet_plots_add_up_to_all_packets(tmp_path):
    run = wsnsim.run(chain(tmp_path, periods=2), "all-on", engine="packet")
    assert plots.delivery(run).patches[-1].get_data().values == pytest.approx([100, 100], abs=2)
    assert line(plots.latency(run), "Mean").get_ydata()[0] == run.result.packets.mean_latency_ms[0]


@pytest.mark.parametrize("periods", [0, 1, 3000])
@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_any_length_and_any_id_can_be_saved(tmp_path, periods):
    names = [r"$\nonsense{$", "传感器"]
    path = write_scenario(tmp_path, {"a": (2, 0), "b": (2, 0)}, settings={"period_hours": 0.001})
    scenario = replace(wsnsim.load_scenario(path), sensor_ids=tuple(names), name=names[0])
    result = wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, [dict.fromkeys(names, "sink1")] * periods))
    for draw in (figures.coverage_figure, figures.lifetime_figure, figures.network_figure, figures.schedule_figure):
        assert style.figure_bytes(draw(Outcome(result)), dpi=30).startswith(b"\x89PNG")


def test_the_gif_has_a_frame_for_each_period(short_run, tmp_path):
    save_gif(short_run, tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as gif:
        assert gif.n_frames == 2


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_saving_is_repeatable_and_leaves_matplotlibs_settings(short_run, kind):
    before = dict(dict.items(matplotlib.rcParams))
    first, second = (style.figure_bytes(plots.convergence(short_run).figure, kind, dpi=30) for _ in range(2))
    assert first == second
    assert dict(dict.items(matplotlib.rcParams)) == before


@pytest.mark.slow
def test_pyplot_is_never_imported():
    code = "import sys, wsnsim; wsnsim.plots.coverage(wsnsim.run('40x4', 'all-on'))._repr_png_(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "matplotlib.figure" in modules
    assert "matplotlib.pyplot" not in modules


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda run: plots.network(run, period=0), "Give 1 to 2"),
        (lambda run: plots.network(run, period=3), "Give 1 to 2"),
        (lambda run: plots.coverage(run.solution), "wsnsim.simulate"),
        (lambda run: plots.convergence(run.result), "wsnsim.plan"),
        (plots.delivery, "engine='packet'"),
    ],
)
def test_a_wrong_argument_gets_a_remedy(short_run, draw, words):
    with pytest.raises(wsnsim.InputError, match=words):
        draw(short_run)


def test_a_legend_of_long_labels_stays_inside_the_figure():
    ax = style.new_axes()
    for name in ("redundancy", "All sensors on"):
        ax.plot([0, 1], label=f"{name}: lifetime at least 1,076 periods (17.5 months)")
    style.legend_below(ax, columns=2)
    FigureCanvasAgg(ax.figure).draw()
    assert 0 <= ax.get_legend().get_window_extent().x0 < ax.get_legend().get_window_extent().x1 <= ax.figure.bbox.x1
