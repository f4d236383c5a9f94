"""The time axis. A long horizon is drawn in blocks, since single periods would blur."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from dedmodel.data.problem import Problem
from dedreport.plots._style import literal, name_ticks

_MOST_STEPS = 400
_LABEL_ROOM = 80  # characters along the axis


class Steps(NamedTuple):
    """Consecutive blocks of `length` periods; the last may be shorter."""

    length: int
    starts: np.ndarray
    edges: np.ndarray  # on the axis, where period 1 is centred on 1

    @property
    def line_width(self) -> float:
        return 1.6 if len(self.starts) <= 100 else 0.8

    def mean(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts, axis=-1) / np.diff(self.edges)

    def extremes(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.fmin.reduceat(values, self.starts), np.fmax.reduceat(values, self.starts)


def period_axis(ax: Axes, problem: Problem) -> Steps:
    ax.set(xlim=(0.5, problem.periods + 0.5), xlabel="Period")
    if labels := problem.period_labels:
        longest = len(literal(max(labels, key=len)))
        name_ticks(ax.xaxis, labels, most=min(12, _LABEL_ROOM // (longest + 2)))
    else:
        locator = MaxNLocator("auto", integer=True, steps=[1, 2, 4, 5, 10], min_n_ticks=1)
        ax.xaxis.set_major_locator(locator)
    length = _block_length(problem)
    starts = np.arange(0, problem.periods, length)
    return Steps(length, starts, np.append(starts, problem.periods) + 0.5)


def _block_length(problem: Problem) -> int:
    """Whole days once there are enough of them, so that the daily cycle leaves no false ripple."""
    least = math.ceil(problem.periods / _MOST_STEPS)
    day = max(1, round(24 / problem.period_hours))
    return day * math.ceil(least / day) if least > 1 and problem.periods >= 60 * day else least
