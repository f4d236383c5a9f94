"""What every plot shares. No global matplotlib setting is changed."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator, ScalarFormatter

from dedreport.terminal import plain

INK, GREY, PALE = "#1f2933", "#7b8794", "#e4e7eb"
BLUE, ORANGE, GREEN, RED = "#3b6ea5", "#e07b26", "#4c9a62", "#c8453d"
UNIT_COLOURS = (
    "#4e79a7", "#f28e2b", "#76b7b2", "#e15759", "#edc948", "#b07aa1", "#59a14f", "#ff9da7",
    "#9c755f", "#a0cbe8", "#2f4b7c", "#ffbe7d", "#499894", "#a63d40", "#b6992d", "#d4a6c8",
    "#8cd17d", "#d37295", "#d7b5a6", "#79706e",
)  # fmt: skip
KIND_LOOKS: dict[str, dict[str, Any]] = {
    "Renewables": {"facecolor": "#cfe8cf"},
    "Discharging": {"facecolor": "#a8327f"},
    "Charging": {"facecolor": "#e2a9cd"},
    "Shed load": {"facecolor": "#fbe0de", "edgecolor": RED, "hatch": "xxx", "linewidth": 0},
    "Curtailed": {"facecolor": "white", "edgecolor": GREEN, "hatch": "////", "linewidth": 0},
}
_LONGEST_NAME = 24


def prepared(ax: Axes | None) -> Axes:
    """The given axes, or those of a new figure, in the common style."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(9, 4.5), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(color=GREY, labelsize="small")
    ax.grid(axis="y", color=PALE, linewidth=0.7)
    ax.set_axisbelow(True)
    ax.yaxis.set_major_formatter(Thousands())
    return ax


class Thousands(ScalarFormatter):
    """Ticks such as 1,016,200: in full, with no offset to add in one's head."""

    def __init__(self) -> None:
        super().__init__(useOffset=False, useMathText=False)
        self.set_scientific(False)

    def __call__(self, x: float, pos: int | None = None) -> str:
        decimals = len(super().__call__(x, pos).partition(".")[2])
        return self.fix_minus(f"{x:z,.{decimals}f}")


def literal(name: object) -> str:
    """A user's text, shortened, and escaped so that matplotlib does not read it as a formula."""
    text = plain(name)
    if len(text) > _LONGEST_NAME:  # names often differ only at their end
        text = f"{text[: _LONGEST_NAME - 9]}\N{HORIZONTAL ELLIPSIS}{text[-8:]}"
    return text.replace("$", r"\$")


def add_legend(ax: Axes, artists: Sequence[Artist], beside: bool = False, **style: Any) -> None:
    if beside:
        style = {"loc": "upper left", "bbox_to_anchor": (1, 1), "labelspacing": 0.3, **style}
    # Matplotlib may drop a label that starts with an underscore, so the words go in afterwards.
    blanks = [" "] * len(artists)
    legend = ax.legend(artists, blanks, frameon=False, fontsize="small", **style)
    for text, artist in zip(legend.get_texts(), artists, strict=True):
        text.set_text(str(artist.get_label()))


def name_ticks(axis: Axis, names: Sequence[str], most: int) -> None:
    """Label the positions 1, 2, ... with their names, or with as many as there is room for."""

    def name_at(position: float, _: object) -> str:
        named = position == round(position) and 1 <= position <= len(names)
        return literal(names[round(position) - 1]) if named else ""

    axis.set_major_locator(MaxNLocator(most, integer=True, min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(name_at))


def amounts_along_x(ax: Axes) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    ax.xaxis.set_major_formatter(Thousands())
    ax.grid(axis="x", color=PALE, linewidth=0.7)
