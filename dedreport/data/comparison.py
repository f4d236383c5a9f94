"""Several methods, each run several times on each case."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import pandas as pd

from dedmodel.data.objective import LEAST_COST, Objective
from dedmodel.data.problem import Problem
from dedreport.data import statistics
from dedreport.data.convergence import Trace, improvements, quartile_curves
from dedreport.data.result import ResultData
from instances.catalogue import PublishedCost, published_cost_of

Best = TypeVar("Best", bound=ResultData, covariant=True)


class Setup(NamedTuple):
    """What a reader needs in order to repeat a comparison. Empty unless `compare` made it."""

    command: str = ""
    versions: tuple[str, ...] = ()  # of dedkit: several, if the study has outlived an upgrade
    seeds: range = range(0)
    time_limit: float | None = None
    parameters: Mapping[str, Mapping[str, Any]] = {}  # by method, with the defaults and the budget


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ComparisonData(Generic[Best]):
    """The fields of `dedkit.Comparison`, and the tables that follow from them."""

    problems: Mapping[str, Problem]
    runs: pd.DataFrame
    best: Mapping[tuple[str, str], Best]
    lower_bounds: Mapping[str, float]
    interrupted: bool = False
    objective: Objective = LEAST_COST
    traces: Mapping[tuple[str, str, int], Trace] = field(default_factory=dict)
    setup: Setup = field(default_factory=Setup)
    faults: tuple[str, ...] = ()  # the internal checks that failed, in any run

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each case and method. docs/comparing.md describes the columns."""
        return statistics.summarise(self.runs, self.lower_bounds)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Rank tests: case, method, against, p_value, p_adjusted, and who is better at 5 %."""
        return statistics.rank_tests(self.runs)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """Each method's "mean_rank" over several "cases", with Friedman's "statistic" and
        "p_value". It is empty for a single case or method."""
        return statistics.mean_ranks(self.summary)

    @cached_property
    def convergence(self) -> pd.DataFrame:
        """The quartiles of the best objective so far, against "evaluations" and "seconds"."""
        return quartile_curves(self.traces)

    @cached_property
    def history(self) -> pd.DataFrame:
        """Every improvement of every run: case, method, seed, against, at and best."""
        return improvements(self.traces)

    @cached_property
    def published(self) -> dict[str, PublishedCost]:
        """The literature's cost for each case that is a bundled one, unchanged."""
        cases = self.problems if self.objective == LEAST_COST else {}
        found = {case: published_cost_of(problem) for case, problem in cases.items()}
        return {case: cost for case, cost in found.items() if cost}

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.runs)} runs>\n{self.summary.to_string(index=False)}"
