"""Colouring a large fleet by cost, where a colour per unit would say nothing."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from dedmodel.audit import cost_rate
from dedmodel.data.problem import Problem


def full_load_costs(problem: Problem) -> np.ndarray:
    """Each unit's cost per MWh at the output farthest from zero, with its mean price."""
    loads = [max(unit.p_max, unit.p_min, key=abs) for unit in problem.units]
    prices = problem.table([unit.price for unit in problem.units]).mean(axis=0)
    return prices + np.array(
        [
            cost_rate(unit, np.array([load]))[0] / load if load else 0.0
            for unit, load in zip(problem.units, loads, strict=True)
        ]
    )


def merit_colours(ax: Axes, costs: np.ndarray) -> np.ndarray:
    """A colour for each cost, explained by a bar beside the axes."""
    low, high = np.percentile(costs, [5, 95])
    scale = ScalarMappable(Normalize(low, high), "viridis")
    place = ax.inset_axes((1.02, 0, 0.02, 1))
    bar = ax.figure.colorbar(scale, place, extend="both", label="Cost per MWh at full load")
    bar.ax.set_frame_on(False)
    bar.ax.tick_params(labelsize="small", length=0)
    return scale.to_rgba(costs)
