"""The value of stored energy: the best prices on the stores' energy rows, given those of power.

The least cost of holding an energy E after period t is convex and piecewise linear in E, so it is
a list of segments in the order of their slopes. Each period merges its own two into the list, for
discharging and charging. The energy limits then cut off the cheapest, which are thereby used, and
the dearest, which never are. The value of energy changes only where such a cut was made.
"""

import math
from bisect import insort
from typing import NamedTuple

import numpy as np

from dedmodel.data.curves import evaluate
from dedmodel.families.stores import Stores
from dedmodel.system import System


class Stored(NamedTuple):
    values: np.ndarray  # periods by stores: per MWh gained
    outputs: np.ndarray  # the stores' best response, in which they may burn a surplus
    constant: float  # what the energies themselves add to the dual function


def value_stored_energy(system: System, stores: Stores, paid: np.ndarray) -> Stored:
    """`paid` is what one MW of each column earns, periods by columns."""
    own = stores.columns
    low, high = system.low[:, own], system.high[:, own]
    outputs = np.stack([high, np.clip(0, low, high), low])  # in the order of rising gain
    costs = [evaluate(curve, outputs[..., s]) for s, curve in enumerate(system.curves[own])]
    gains, rises = (
        stores.gain(outputs),
        np.diff(np.stack(costs, -1) - paid[:, own] * outputs, axis=0),
    )
    lengths = np.diff(gains, axis=0)
    slopes = rises / np.where(lengths > 0, lengths, 1.0)
    burning = (slopes[0] > slopes[1]) & (lengths > 0).all(axis=0)
    slopes[:, burning] = rises.sum(axis=0)[burning] / lengths.sum(axis=0)[burning]
    values, used = np.zeros(low.shape), np.zeros(lengths.shape)
    known = ~np.isnan(stores.initial)
    for s in np.flatnonzero(known):
        drained = stores.initial[s] + gains[0, :, s].cumsum()
        limits = stores.low[:, s] - drained, stores.high[:, s] - drained
        values[:, s], used[..., s] = _merge(slopes[..., s], lengths[..., s], *limits)
    fractions = used / np.where(lengths > 0, lengths, 1.0)
    fractions[:, burning] = used.sum(axis=0)[burning] / lengths.sum(axis=0)[burning]
    drops = -np.diff(values, axis=0, append=0)
    held = np.minimum(drops * stores.low, drops * stores.high).sum()
    return Stored(
        values,
        high + (fractions * np.diff(outputs, axis=0)).sum(axis=0),
        float(held - values[0, known] @ stores.initial[known]),
    )


def _merge(
    slopes: np.ndarray, lengths: np.ndarray, least: np.ndarray, most: np.ndarray
) -> tuple[list[float], np.ndarray]:
    """One store's values, and how much it uses of each segment, 2 by periods.

    By the end of each period, the lengths used must sum to between `least` and `most`.
    """
    periods, left = len(least), lengths.T.ravel().tolist()
    slope_of, used = slopes.T.ravel().tolist(), [0.0] * len(left)
    segments: list[int] = []
    cuts, taken, reach = [], 0.0, 0.0
    for period, (low, high) in enumerate(zip(least.tolist(), most.tolist(), strict=True)):
        for segment in 2 * period, 2 * period + 1:
            if left[segment] > 0:
                insort(segments, segment, key=slope_of.__getitem__)
                reach += left[segment]
        floor, ceiling = -math.inf, math.inf
        while segments and taken < low:
            segment = segments[0]
            part, floor = min(left[segment], low - taken), slope_of[segment]
            used[segment], left[segment] = used[segment] + part, left[segment] - part
            taken = low if left[segment] else taken + part
            del segments[: not left[segment]]
        while segments and reach > high:
            segment = segments[-1]
            part, ceiling = min(left[segment], reach - high), slope_of[segment]
            left[segment] -= part
            reach = high if left[segment] else reach - part
            if not left[segment]:
                segments.pop()
        cuts.append((floor, ceiling))
    for segment in segments:
        used[segment] += left[segment] * (slope_of[segment] < 0)
    values = [0.0]
    for floor, ceiling in reversed(cuts):
        values.append(min(max(values[-1], floor), ceiling))
    return values[:0:-1], np.reshape(used, (periods, 2)).T
