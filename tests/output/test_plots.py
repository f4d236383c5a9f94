import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import dedkit
from dedkit import plots
from dedmodel.audit import cost_rate
from tests.output.made_up import (
    AWKWARD_NAMES,
    comparison_of,
    even_result,
    front_of,
    grid_result,
    infeasible_result,
    numbered,
    random_result,
    result_of,
    storage_result,
    with_hull,
)


def axes():
    return Figure().subplots()


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def drawn(ax, label):
    return next(artist for artist in ax.get_children() if artist.get_label() == label)


def heights(band):
    return np.concatenate([path.vertices[:, 1] for path in band.get_paths()])


@pytest.mark.parametrize("name", plots.__all__)
def test_a_plot_returns_the_axes_that_it_is_given_or_new_ones(name):
    studies = {"plot_pareto": front_of(), "plot_comparison": comparison_of({("c", "de"): [1, 2]})}
    studies["plot_stored_energy"] = storage_result()
    plot, subject, ax = getattr(plots, name), studies.get(name, grid_result()), axes()
    assert plot(subject, ax=ax) is ax and ax.has_data()
    assert plot(subject).has_data()


@settings(max_examples=8)
@given(st.integers(0, 1000), st.sampled_from([3, 25]))
def test_the_stack_reaches_demand_plus_loss(seed, units):
    result = random_result(seed, units=units, features=["losses", "renewables"])
    ax, gross = result.plot(axes()), result.problem.demand + result.losses.to_numpy()
    assert drawn(ax, "Demand + loss").get_data().values == pytest.approx(gross)
    top = heights(drawn(ax, "Renewables"))
    assert all(np.isclose(top, value).any() for value in gross)


def test_consumption_is_stacked_below_zero():
    units = [dedkit.Unit(p_min=0, p_max=200), dedkit.Unit(p_min=-50, p_max=0)]
    result = result_of(dedkit.Problem(units=units, demand=[70, 80]), [[100, -30], [120, -40]])
    assert list(result.plot(axes()).dataLim.intervaly) == [-40, 120]


def test_a_large_fleet_gets_a_colour_bar_in_place_of_names():
    ax = even_result(numbered(100)).plot(axes())
    assert legend_of(ax) == ["Demand"]
    assert ax.child_axes[0].get_ylabel() == "Cost per MWh at full load"


def test_a_year_is_drawn_as_daily_means():
    result = even_result(demand=np.tile([100, 200], 4380))
    ax = result.plot(axes())
    assert drawn(ax, "Demand").get_data().values.tolist() == [150] * 365
    assert ax.get_ylabel() == "MW, mean of 24 periods"
    assert drawn(plots.plot_prices(result, axes()), "Energy").get_data().values[0] == 21.5


def test_one_period_is_a_bar_for_each_unit():
    result = random_result(periods=1)
    ax = result.plot(axes())
    assert drawn(ax, "Output").get_data().values[::2].tolist() == result.outputs[0].tolist()
    assert [label.get_text() for label in ax.get_xticklabels()] == ["G1", "G2", "G3"]


def test_a_cost_curve_has_its_kinks_its_zones_and_its_points():
    unit = dedkit.Unit(
        name="A", p_min=10, p_max=100, c1=2, valve_amp=50, valve_freq=np.pi / 30,
        zones=[(50, 60), (95, 120)],
    )  # fmt: skip
    result = result_of(dedkit.Problem(units=[unit], demand=[40, 70]), [[40], [70]])
    ax = plots.plot_cost_curve(result, "A", axes())
    outputs, costs = drawn(ax, "Cost").get_data()
    assert costs == pytest.approx(cost_rate(unit, outputs), nan_ok=True)
    assert np.isclose(outputs, 40).any() and not ((outputs > 50) & (outputs < 60)).any()
    assert np.allclose(drawn(ax, "Operating points").get_offsets(), [[40, 80], [70, 140]])
    assert len(ax.patches) == 2 and ax.dataLim.x1 == 100


def test_convergence_ends_on_the_result_and_its_bound():
    ax = plots.plot_convergence(even_result(), axes())
    assert legend_of(ax) == ["Best: 2,200.00", "Bound: 2,178.00"]
    assert ax.get_ylim()[0] < 2178 and ax.get_ylim()[1] > 2200


def test_the_compromise_is_marked():
    star = drawn(front_of().plot(axes()), "Best compromise")
    assert star.get_offsets().tolist() == [[1250, 350]]


def test_boxes_hold_the_quartiles_and_own_up_to_failed_runs():
    costs = {("a", "de"): [100, 110, 120, 130, 140], ("a", "pso"): [None], ("b", "de"): [1, 2]}
    comparison = comparison_of(costs, {"a": 90})
    ax = plots.plot_comparison(comparison, axes(), case="a")
    assert list(ax.patches[0].get_bbox().intervalx) == [110, 130]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["de", "pso\n0 of 1 feasible"]
    assert legend_of(ax) == ["Proven bound: 90.0000"]
    assert list(comparison.plot(axes()).dataLim.intervalx) == pytest.approx([0, 100])


@pytest.mark.filterwarnings("ignore:Glyph")
def test_names_are_never_read_as_formulas_or_dropped():
    formula = AWKWARD_NAMES[3]
    dynamic = even_result(AWKWARD_NAMES, period_labels=[formula, "_b"])
    pictures = [
        dynamic.plot(axes()),
        even_result(AWKWARD_NAMES, [100]).plot(axes()),
        plots.plot_cost_curve(dynamic, formula, axes()),
        plots.plot_cost_curve(dynamic, ax=axes()),
        comparison_of({(formula, formula): [1], ("b", "de"): [1]}).plot(axes()),
    ]
    for ax in pictures:
        ax.figure.draw_without_rendering()  # the name is no valid formula, so parsing it raises
    assert {"_spare", "=1+1", "[red]"} <= set(legend_of(pictures[0])) & set(legend_of(pictures[3]))


def test_what_cannot_be_drawn_is_refused_with_the_reason():
    for plot in (plots.plot_dispatch, plots.plot_prices):
        with pytest.raises(dedkit.InputError, match="too much demand"):
            plot(infeasible_result("too much demand"))
    with pytest.raises(dedkit.InputError, match="did you mean 'G1'"):
        plots.plot_cost_curve(random_result(), "g1")


def test_charging_is_below_zero_and_shed_and_curtailed_power_are_on_top():
    ax = storage_result().plot(axes())
    reach = {label: set(heights(drawn(ax, label))) for label in legend_of(ax) if label != "Demand"}
    assert reach["Charging"] >= {-40} and max(reach["Charging"]) <= 0
    assert reach["Discharging"] >= {100, 120} and reach["Shed load"] >= {120, 150}
    assert reach["Curtailed"] >= {90, 100}


def test_a_single_period_shows_its_shed_load():
    problem = even_result(demand=[500], shed_cost=None, names="ABC").problem.replace(shed_cost=9)
    ax = result_of(problem, [[100, 100, 100, 200]]).plot(axes())
    assert drawn(ax, "Shed load").get_height() == 200
    assert [label.get_text() for label in ax.get_xticklabels()] == ["A", "B", "C", "shed"]


def test_stored_energy_runs_from_its_initial_level():
    ax = storage_result().plot(axes(), kind="stored_energy")
    assert drawn(ax, "battery").get_ydata().tolist() == [10, 30, 30, 10]
    with pytest.raises(dedkit.InputError, match="no store"):
        plots.plot_stored_energy(even_result())
    with pytest.raises(dedkit.InputError, match="did you mean 'prices'"):
        even_result().plot(kind="price")


def test_hull_prices_set_the_scale():
    ax = plots.plot_prices(with_hull(even_result(), [3, 4]), axes())
    assert drawn(ax, "Energy").get_data().values.tolist() == [3, 4]
    assert ax.get_ylabel() == "Hull price per MWh" and ax.get_ylim()[1] < 5
