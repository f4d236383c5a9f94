"""Where to split a box, and how its halves share their slopes between their two links."""

import numpy as np

from dedmodel.bounds.boxes.links import Neighbour, give_way
from dedmodel.bounds.boxes.period import Period
from dedmodel.bounds.boxes.polylines import Polylines, cost_at
from dedmodel.compiled import kernel

CUT = np.dtype([("error", float), ("column", np.int64), ("output", float)])
_REBALANCING = 0.17  # of a typical slope: what the other outputs are guessed to pay when one moves


@kernel
def choose_cuts(
    period: Period,
    lines: Polylines,
    spans: np.ndarray,
    others: tuple[Neighbour, Neighbour],
    links: np.ndarray,
    cuts: np.ndarray,
) -> None:
    """For each box, the output whose cost is understated most on the box's best path.

    That is by its hull, or by the slope at which it gives way to a neighbour.
    """
    for index in range(len(spans)):
        cut = cuts[index]
        cut.error = 0.0
        for column in range(spans.shape[1]):
            span, curve = spans[index, column], period.curves[column]
            error, output = span.error, span.cut
            for side in range(2):
                step = give_way(span, others[side], links[index, side], column)[1]
                if step == 0:
                    continue
                dearer = cost_at(lines, curve, span.at + step) - cost_at(lines, curve, span.at)
                dearer += (period.price[column] - span.price) * step
                dearer -= step * (span.up[side] if step > 0 else -span.down[side])
                missed = (dearer if dearer > 0 else 0.0) + _REBALANCING * period.slope * abs(step)
                if missed > error:
                    error, output = missed, span.at + step / 2
            if error > cut.error and span.low < output < span.high:
                cut.error, cut.column, cut.output = error, column, output


def share_slopes(spans: np.ndarray, others: tuple[Neighbour, Neighbour], links: np.ndarray) -> None:
    """Give each slope to the link that pulls the output further that way; if none does, halve it.

    A step that both links ask for is taken once, so they may not both charge for it.
    """
    leads = [other.spans["at"][links[:, other.side]] - spans["at"] for other in others]
    pulls_up = [lead - other.fall for lead, other in zip(leads, others, strict=True)]
    pulls_down = [-lead - other.rise for lead, other in zip(leads, others, strict=True)]
    for slopes, (early, late) in (spans["up"], pulls_up), (spans["down"], pulls_down):
        slopes[..., 1] = slopes[..., 0] * np.where(np.maximum(early, late) > 0, late > early, 0.5)
        slopes[..., 0] -= slopes[..., 1]
