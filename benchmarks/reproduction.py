"""The five papers' figures beside ours, as the Markdown tables of docs/papers.md.

    python benchmarks/reproduction.py --jobs 2
    python benchmarks/reproduction.py mba ded5_wind --runs 30 --keep runs/

Each method runs twice: with its paper's handling of constraints, and with our repair. Seeds count
from 1. What a paper leaves open was chosen on seeds from 1001.
"""

import argparse
import statistics
from collections.abc import Callable
from typing import Any, NamedTuple

from common import TARGETS, header, row
from joblib import Memory, Parallel, delayed
from paper_figures import PAPERS, Experiment

import dedkit
from instances.catalogue import published_costs


class Trial(NamedTuple):
    cost: float | None
    evaluations: int | None
    violation: float | None  # MW, before a final repair
    loss: float | None  # MW, summed over the periods


def run_once(method: str, case: str, settings: dict[str, Any], seed: int) -> tuple[Any, ...]:
    options = dict(settings)
    window = options.pop("window", None)
    result = dedkit.solve(case, method, seed, threads=1, window=window, options=options)
    loss = None if result.losses is None else float(result.losses.sum())
    return result.cost, result.evaluations, result.violation_before_repair, loss


def money(cost: float) -> str:
    return f"{cost:,.4f}" if cost < 1000 else f"{cost:,.2f}" if cost < 5e5 else f"{cost:,.0f}"


def verdict(experiment: Experiment, costs: list[float]) -> str:
    figure, published = experiment.printed[0], published_costs()[experiment.case]
    if not costs:
        return "**no feasible run**"
    if published.repriced and published.cost == figure and figure > TARGETS[experiment.case]:
        return "not comparable"
    if reached := sum(cost <= figure + 1e-6 for cost in costs):
        return f"reached in {reached}"
    words = f"**{100 * (min(costs) / figure - 1):.2g} % above**"
    # Every case whose known cost is above the paper's is convex, so that cost is its optimum.
    return words + " †" * (figure < TARGETS[experiment.case])


def our_row(experiment: Experiment, settings: dict[str, Any], trials: list[Trial]) -> None:
    costs = [trial.cost for trial in trials if trial.cost is not None]
    violations = [trial.violation for trial in trials if trial.violation is not None]
    evaluations = statistics.mean(trial.evaluations or 0 for trial in trials)
    named = {} if experiment.method == "lambda" else {"handling": "repair"} | settings
    row(
        "",
        ", ".join(f"`{name}={value}`" for name, value in named.items()) or "ours",
        *(money(summary(costs)) if costs else "" for summary in (min, statistics.mean, max)),
        len(trials) if len(costs) == len(trials) else f"{len(costs)} feasible of {len(trials)}",
        f"{evaluations:,.0f} ({'paper' if experiment.own_budget else 'ours'})",
        f"{max(violations):,.1f} MW" if violations else "",
        verdict(experiment, costs),
    )


def compare(experiments: list[Experiment], run: Callable[..., list[Trial]]) -> None:
    header(
        "Method, case", "Run as", "Best", "Mean", "Worst", "Runs", "Evaluations (whose budget)",
        "Before final repair", "Paper's best",
    )  # fmt: skip
    for experiment in experiments:
        figures = [*map(money, experiment.printed), "", ""][:3]
        name = f"`{experiment.method}`, `{experiment.case}`" + experiment.remark
        row(name, "*printed*", *figures, experiment.runs or "", "", "", "")
        for settings in experiment.settings:
            our_row(experiment, settings, run(experiment, settings))
    print()


def wind_study(calm: Experiment, windy: Experiment, run: Callable[..., list[Trial]]) -> None:
    """What wind saves between the best runs, as section IV.B of Shahrokhi et al. has it."""

    def savings(label: str, costs: list[Any], losses: list[Any]) -> None:
        falls = (f"{100 * (1 - after / before):.2f} %" for before, after in (costs, losses))
        row(label, *(f"{loss:.2f}" for loss in losses), *falls)

    header("Run as", "Loss without wind, MWh", "With wind", "Cost falls by", "Loss falls by")
    savings("*printed*", [calm.printed[0], windy.printed[0]], [192.062, 155.658])
    for settings in windy.settings:
        best = [min(run(each, settings), key=lambda trial: trial.cost) for each in (calm, windy)]
        label = f"`handling={settings.get('handling', 'repair')}`"
        savings(label, [trial.cost for trial in best], [trial.loss for trial in best])
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="methods or cases; all by default")
    parser.add_argument("--runs", type=int, default=5, help="for each row")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--keep", help="a folder that saves finished runs, and so resumes")
    arguments = parser.parse_args()
    if min(arguments.runs, arguments.jobs) < 1:
        parser.error("--runs and --jobs must be at least 1")
    known = {name for paper in PAPERS.values() for each in paper for name in each[:2]}
    if unknown := set(arguments.names) - known:
        parser.error(f"no method or case {min(unknown)!r}; there are {', '.join(sorted(known))}")
    once, done = Memory(arguments.keep, verbose=0).cache(run_once), {}

    def run(experiment: Experiment, settings: dict[str, Any]) -> list[Trial]:
        task = experiment.method, experiment.case, settings
        if repr(task) not in done:
            seeds = range(1, 2 if experiment.method == "lambda" else arguments.runs + 1)
            done[repr(task)] = Parallel(arguments.jobs)(delayed(once)(*task, s) for s in seeds)
        return [Trial(*trial) for trial in done[repr(task)]]

    for authors, experiments in PAPERS.items():
        if chosen := [
            each for each in experiments if set(each[:2]) & set(arguments.names or known)
        ]:
            print(f"### {authors}\n")
            compare(chosen, run)
        if [each.case for each in chosen] == ["ded5_initial", "ded5_wind"]:
            wind_study(*chosen, run)


if __name__ == "__main__":
    main()
