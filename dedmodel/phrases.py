"""Names and amounts, as the reasons for infeasibility word them."""

from collections.abc import Sequence

import numpy as np

_NAMES_SHOWN = 5


def listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def named(names: Sequence[str], chosen: np.ndarray) -> str:
    return listed([names[i] for i in np.flatnonzero(chosen).tolist()])


def mw(power: float) -> str:
    power = round(power, 8) + 0.0  # below that lies only the outward rounding of limits
    return f"{power:.3g}" if abs(power) < 0.1 else f"{power:,.3f}".rstrip("0").rstrip(".")
