"""Draw the pictures of the README and of the manual's first pages."""

from pathlib import Path

import pyomo.environ as pyo
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import dedkit
from dedkit.plots import plot_convergence, plot_cost_curve, plot_grid

FOLDER = Path(__file__).parents[1] / "docs" / "images"
UNIT = "G1"


def overview(benchmark: dedkit.Result) -> Figure:
    battery = dedkit.Storage(
        name="battery", bus="16", charge_max=150, discharge_max=150, energy_max=600,
        energy_initial=0, charge_efficiency=0.95, discharge_efficiency=0.95,
    )  # fmt: skip
    result = dedkit.solve(dedkit.load("ded10_grid39").replace(storage=[battery]), time_limit=10)
    figure = Figure(figsize=(15, 4.2), layout="constrained")
    grid, day, textbook = figure.subplots(1, 3)
    titled(plot_grid(result, grid), "The 39-bus grid in its most congested hour")
    titled(result.plot(day), "Its day, with a battery")
    titled(benchmark.plot(textbook), "ded10, the field's benchmark")
    return figure


def concepts(benchmark: dedkit.Result) -> Figure:
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    curve, closing = figure.subplots(1, 2)
    titled(plot_cost_curve(benchmark, UNIT, curve), "A unit runs at its valve points")
    titled(plot_convergence(benchmark, closing), "The gap between cost and bound closes")
    return figure


def own_constraints(_: dedkit.Result) -> Figure:
    model, pair = dedkit.build_model("ded6"), ["G1", "G2"]
    burnt = sum(model.output[t, unit] for t in model.periods for unit in pair)
    model.contract = pyo.Constraint(expr=burnt <= 12_000)
    results = {"no contract": dedkit.solve("ded6"), "12,000 MWh": dedkit.solve_model(model)}
    figure = Figure(figsize=(7, 2.8), layout="constrained")
    ax = figure.subplots(subplot_kw={"xlabel": "Period", "ylabel": "MW"})
    for label, result in results.items():
        ax.step(list(model.periods), result.schedule[pair].sum(axis=1), where="mid", label=label)
    ax.legend(frameon=False)
    titled(ax, "G1 and G2 together")
    return figure


def titled(ax: Axes, title: str) -> None:
    ax.set_title("")
    ax.set_title(title, loc="left")


def main() -> None:
    benchmark = dedkit.solve("ded10", time_limit=10)
    for draw in overview, concepts, own_constraints:
        draw(benchmark).savefig(FOLDER / f"{draw.__name__}.png", dpi=110)


if __name__ == "__main__":
    main()
