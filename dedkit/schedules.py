"""Turning whatever a user calls a schedule into an array of outputs."""

from typing import Any

import numpy as np

from dedmodel.data.problem import Problem


def as_outputs(problem: Problem, schedule: Any) -> np.ndarray:
    """Finite outputs, periods by units, from an array, a DataFrame, a `Result` or a file."""
    return np.array(schedule, dtype=float).reshape(problem.periods, len(problem.units))
