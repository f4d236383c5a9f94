"""From a table of runs to the summary and the rank tests."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from dedmodel.run import relative_gap

SIGNIFICANCE = 0.05
_TIE = 1e-9  # values closer than this, relatively, differ by rounding alone

SUMMARY_COLUMNS = (
    "case", "method", "best", "mean", "worst", "std", "feasible_runs", "runs", "seconds",
    "evaluations", "gap_to_best", "gap_to_bound", "lower_bound",
    "percent_above_best", "percent_above_bound",
)  # fmt: skip
TEST_COLUMNS = ("case", "method", "against", "p_value", "p_adjusted", "better")
RANK_COLUMNS = ("method", "mean_rank", "cases", "statistic", "p_value")


def summarise(runs: pd.DataFrame, bounds: Mapping[str, float]) -> pd.DataFrame:
    """A row for each case and method. The objective's statistics cover feasible runs only."""
    rows = []
    for case, of_case in runs.groupby("case", sort=False):
        best, bound = of_case["objective_value"].min(), bounds.get(str(case), math.nan)
        for method, own in of_case.groupby("method", sort=False):
            values = own["objective_value"].dropna()
            mean = np.clip(values.mean(), values.min(), values.max())  # rounding may overshoot
            rows.append(
                {
                    "case": case,
                    "method": method,
                    "best": values.min(),
                    "mean": mean,
                    "worst": values.max(),
                    "std": values.std(ddof=1 if len(values) > 1 else 0),
                    "feasible_runs": len(values),
                    "runs": len(own),
                    "seconds": own["seconds"].mean(),
                    "evaluations": own["evaluations"].mean(),
                    "gap_to_best": _distance(mean, best),
                    "gap_to_bound": _distance(mean, bound),
                    "lower_bound": bound,
                    "percent_above_best": _percent_above(mean, best),
                    "percent_above_bound": _percent_above(mean, bound),
                }
            )
    return pd.DataFrame(rows, columns=list(SUMMARY_COLUMNS))


def rank_tests(runs: pd.DataFrame) -> pd.DataFrame:
    """Two-sided Mann-Whitney tests of every pair of methods, Holm-corrected within each case."""
    rows = [row for case, own in runs.groupby("case", sort=False) for row in _test_case(case, own)]
    return pd.DataFrame(rows, columns=list(TEST_COLUMNS))


def standings(rows: pd.DataFrame) -> np.ndarray:
    """Dense ranks of one case's methods: by how often they are feasible, then by their mean."""
    failing = np.unique(-rows["feasible_runs"] / rows["runs"], return_inverse=True)[1]
    by_mean = _ranks(rows["mean"].to_numpy(float))
    return np.unique(failing * (len(rows) + 2) + by_mean, return_inverse=True)[1] + 1


def mean_ranks(summary: pd.DataFrame) -> pd.DataFrame:
    """Friedman's test, over the cases on which every method ran. The best method comes first."""
    methods = summary["method"].unique()
    cases = [rows for _, rows in summary.groupby("case", sort=False) if len(rows) == len(methods)]
    if len(cases) < 2 or len(methods) < 2:
        return pd.DataFrame(columns=list(RANK_COLUMNS))
    ranks = pd.DataFrame([pd.Series(standings(rows), rows["method"]).rank() for rows in cases])
    test = _friedman(ranks.to_numpy())
    means = ranks.mean().sort_values(kind="stable")
    rows = [(method, mean, len(cases), *test) for method, mean in means.items()]
    return pd.DataFrame(rows, columns=list(RANK_COLUMNS))


def holm(p_values: np.ndarray) -> np.ndarray:
    """The k-th smallest of n p-values is multiplied by n - k + 1, keeping their order."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def _distance(value: float, reference: float) -> float:
    return math.nan if math.isnan(value - reference) else relative_gap(value, reference)


def _percent_above(value: float, reference: float) -> float:
    """Papers divide by the reference, whereas a gap divides by the value."""
    return 100 * np.maximum(value - reference, 0.0) / abs(reference) if reference else math.nan


def _friedman(ranks: np.ndarray) -> tuple[float, float]:
    """The statistic, corrected for ties, and its p-value. SciPy's refuses two methods."""
    from scipy.stats import chi2

    freedom = ranks.shape[1] - 1
    centred = ranks - ranks.mean()
    if not centred.any():
        return 0.0, 1.0
    statistic = freedom * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum()
    return float(statistic), float(chi2.sf(statistic, freedom))


def _test_case(case: object, runs: pd.DataFrame) -> list[tuple[Any, ...]]:
    ranks = _ranks(runs["objective_value"].to_numpy())
    samples = {method: ranks[runs["method"] == method] for method in runs["method"].unique()}
    pairs = list(combinations(samples, 2))
    tests = [_mann_whitney(samples[one], samples[other]) for one, other in pairs]
    adjusted = holm(np.array([p_value for p_value, _ in tests]))
    return [
        (case, one, other, p_value, p, (one if first_wins else other) if p < SIGNIFICANCE else None)
        for (one, other), (p_value, first_wins), p in zip(pairs, tests, adjusted, strict=True)
    ]


def _ranks(values: np.ndarray) -> np.ndarray:
    """Dense ranks, in which runs without a schedule come last."""
    found = np.sort(values[~np.isnan(values)])
    starts_a_level = np.diff(found, prepend=-np.inf) > _TIE * np.abs(found)
    levels = np.append(found[starts_a_level], np.inf)
    return np.searchsorted(levels, np.where(np.isnan(values), np.inf, values), side="right")


def _mann_whitney(one: np.ndarray, other: np.ndarray) -> tuple[float, bool]:
    """The p-value, and whether the first sample tends to be the lower."""
    from scipy.stats import mannwhitneyu

    if len({*one, *other}) == 1:
        return 1.0, False
    test = mannwhitneyu(one, other)
    return float(test.pvalue), bool(test.statistic < len(one) * len(other) / 2)
