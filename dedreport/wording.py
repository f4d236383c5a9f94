"""Numbers and phrases, the same on the terminal, in reports and in notebooks."""

import math
from typing import NamedTuple

import numpy as np

from dedmodel.audit import Violation
from dedmodel.data.objective import Objective
from dedmodel.data.problem import Problem
from dedmodel.run import Prices
from dedreport.data.result import ResultData, period_labels

LOCAL_PRICES = "Prices are local: the problem is not convex, so they hold only near this schedule."
HULL_PRICES = (
    "The costs are not convex, so read the hull price: the cost of one more MWh, with ripples and "
    "zones smoothed over."
)
_BESIDE_THE_HULL = " The local price holds only for a very small step from this schedule."
NEGLIGIBLE = 1e-4  # MW; what an interior-point solver may leave on a column that should be 0
_SPAN_ROOM = 48  # characters, in a table's cell or beside a figure


class Fact(NamedTuple):
    label: str
    value: str
    remark: str = ""


def number(value: float | None, digits: int = 6) -> str:
    """Two decimals, or as many more as it takes to show `digits` significant ones."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{value:z,.{decimals_for(value, digits)}f}"


def decimals_for(size: float, digits: int) -> int:
    return min(max(2, digits - 1 - math.floor(math.log10(abs(size) or 1e9))), 10)


def percent(fraction: float | None) -> str:
    if fraction is None or not math.isfinite(fraction):
        return "-"
    if abs(fraction) < 1e-10:
        return "0 %"
    return f"{100 * fraction:,.{decimals_for(100 * fraction, 3)}f} %"


def counted(count: int, noun: str) -> str:
    plural = "es" if noun.endswith("s") else "s"
    return f"{count:,} {noun}{plural * (count != 1)}"


def spans(problem: Problem, periods: np.ndarray) -> str:
    """Periods, counted from 0 and in order, as "3-7, 12"."""
    labels, dash = period_labels(problem), " to " if problem.period_labels else "-"
    runs = np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1)
    words: list[str] = []
    for first, last in (run[[0, -1]] for run in runs):
        word = f"{labels[first]}" + f"{dash}{labels[last]}" * bool(last > first)
        if words and len(", ".join([*words, word])) > _SPAN_ROOM:
            break
        words.append(word)
    more = sum(map(len, runs[len(words) :]))
    return ", ".join(words) + f" and {more:,} more" * bool(more)


def size_of(problem: Problem) -> str:
    others = {
        "renewable": problem.renewables,
        "store": problem.storage,
        "bus": problem.buses,
        "line": problem.lines,
        "tie": problem.ties,
    }
    sizes = {"unit": len(problem.units), **{noun: len(each) for noun, each in others.items()}}
    length = "" if problem.period_hours == 1 else f" of {problem.period_hours:.4g} h"
    parts = (counted(count, noun) for noun, count in sizes.items() if count)
    return f"{', '.join(parts)}, {counted(problem.periods, 'period')}{length}"


def measures(result: ResultData) -> str:
    signs = "; a store's output is negative while it charges" * bool(result.problem.storage)
    return "Power in MW" + ", prices per MWh" * bool(result.leading_prices) + signs


def price_caveats(result: ResultData) -> list[str]:
    if result.hull_multipliers:
        return [HULL_PRICES + _BESIDE_THE_HULL * bool(second_prices(result))]
    return [LOCAL_PRICES] * result.prices_are_local


def second_prices(result: ResultData) -> Prices | None:
    """The local prices, where they add to the hull's: a run out of time gives those for both."""
    local, hull = result.multipliers, result.hull_multipliers
    return local if local and hull and not np.array_equal(local.energy, hull.energy) else None


def objective_name(objective: Objective) -> str:
    if not objective.emission_weight:
        return "cost"
    if not objective.cost_weight:
        return "emission"
    on_cost = "" if objective.cost_weight == 1 else f"{objective.cost_weight:g} x "
    return f"{on_cost}cost + {objective.emission_weight:g} x emission"


def measure_of(violation: Violation) -> str:
    return "MWh" if violation.family == "energy" else "MW"
