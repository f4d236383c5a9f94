"""Plots as images that live inside a page. They need no display and leave pyplot alone."""

import base64
import io
import math
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from dedreport.data.result import ResultData
from dedreport.pages.layout import Picture
from dedreport.plots import plot_cost_curve

_WIDTH = 10  # inches
_MOST_PANELS = 20
# Text stays text, so that the browser's fonts supply any script that a unit's name is in.
_STYLE: Any = ["default", {"svg.fonttype": "none", "svg.hashsalt": "dedkit"}]


def picture(description: str, plot: Callable[..., Any], subject: Any, height: float = 4) -> Picture:
    return _drawn(description, lambda figure: plot(subject, ax=figure.subplots()), height)


def cost_curves(result: ResultData) -> Picture:
    """A panel for each unit; for a large fleet, all the curves together."""
    names = result.problem.unit_names
    if len(names) > _MOST_PANELS:
        return picture("The cost curves of all units", plot_cost_curve, result, 5)
    columns = len(names) if len(names) <= 4 else 3 if len(names) in (5, 6, 9) else 4
    rows = math.ceil(len(names) / columns)

    def draw(figure: Figure) -> None:
        for place, name in enumerate(names, 1):
            ax = plot_cost_curve(result, name, figure.add_subplot(rows, columns, place))
            ax.set(xlabel="", ylabel="")
            if legend := ax.get_legend():
                legend.remove()
        figure.supxlabel("Output, MW", fontsize="medium")
        figure.supylabel("Cost per hour", fontsize="medium")

    return _drawn("The cost curve of each unit", draw, 1 + 1.8 * rows)


def _drawn(description: str, draw: Callable[[Figure], Any], height: float) -> Picture:
    image = io.BytesIO()
    with matplotlib.style.context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(_WIDTH, height), layout="constrained")
        draw(figure)
        figure.savefig(image, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(image.getvalue()).decode()
    return Picture(f"data:image/svg+xml;base64,{encoded}", description)
