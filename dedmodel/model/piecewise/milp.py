"""The MILP. It relaxes the true problem, so a bound on it is a bound on every schedule.

One segment of each output is `chosen`, and `fill` says how far along it the output lies.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from dedmodel.data.curves import Piece
from dedmodel.families.draft import ABSENT, Term, across, each
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.polling import polled
from dedmodel.solvers.arrays.program import NO_CURVED, NO_PRODUCTS, Program

_SPARE = 2.0  # keeps the bounds of the loss clear of any schedule, at the system's own scale


class Linear(NamedTuple):
    """A constant, plus a weight for each of some variables."""

    constant: float
    weights: np.ndarray
    variables: np.ndarray


class Piecewise:
    """A draft with the envelope's segments. Arrays are periods by *slots*: the k-th segment of a
    column. An output with one segment needs no binary."""

    def __init__(self, envelope: Envelope, margin: float = 0.0) -> None:
        """The families' limits are widened by `margin`."""
        self._envelope = envelope
        self._system = system = envelope.system
        self.draft = (system.widened(margin) if margin else system).draft()
        counts = np.zeros(system.shape, int)
        for place, segments in envelope.segments.items():
            counts[place] = len(segments)
        self._column, rank = _slots(counts)
        self._labels = [
            (system.names[c], k + 1) for c, k in zip(self._column, rank.tolist(), strict=True)
        ]
        self._exists, self._lone = rank < counts[:, self._column], counts[:, self._column] == 1
        self._segments = [s for place in np.ndindex(system.shape) for s in envelope.segments[place]]
        self._low, self._high = np.zeros((2, *self._exists.shape))
        self._low[self._exists] = [segment.piece.low for segment in self._segments]
        self._high[self._exists] = [segment.piece.high for segment in self._segments]
        self._add_segments(counts)
        self._add_loss_planes()
        self.emission: Linear | None = None
        if system.objective.emission_cap is not None:
            self.emission = self._total("emitted", lambda c: system.emission_curves[c][0])
        cost = self._total("cost", lambda _: None)
        self.objective = Linear(
            cost.constant + float(system.fixed.sum()),
            np.append(cost.weights, system.price),
            np.append(cost.variables, self.draft.output),
        )

    def program(self) -> Program:
        """With interchangeable units in order, which spares the solver their swaps."""
        draft, matrix = self.draft, self.draft.matrix()
        variables, rows = draft.variable_blocks.values(), draft.row_blocks.values()
        if loss := draft.variable_blocks.get("loss"):
            places = draft.row_blocks["balance"].numbers.ravel(), loss.numbers.ravel()
            matrix -= csr_array((np.ones(len(places[0])), places), shape=matrix.shape)
        signs = np.repeat([-1.0, 1.0], self._system.periods)
        pairs = [list(pair) for twins in self._envelope.twins for pair in pairwise(twins)]
        at_most_0 = [Linear(0.0, signs, draft.output[:, pair].T.ravel()) for pair in pairs]
        if self.emission:
            beyond_cap = self.emission.constant - (self._system.objective.emission_cap or 0.0)
            at_most_0.append(self.emission._replace(constant=beyond_cap))
        more = [
            csr_array((row.weights, (0 * row.variables, row.variables)), (1, matrix.shape[1]))
            for row in (*at_most_0, self.objective)
        ]
        return Program(
            low=np.concatenate([block.low for block in variables]),
            high=np.concatenate([block.high for block in variables]),
            integer=np.concatenate([np.full(len(block.low), block.binary) for block in variables]),
            row_low=np.concatenate([*(block.low for block in rows), [-np.inf] * len(at_most_0)]),
            row_high=np.concatenate(
                [*(b.high for b in rows), [-row.constant for row in at_most_0]]
            ),
            linear=csr_array(vstack([matrix, *more], format="csr")),
            offset=self.objective.constant,
            products=NO_PRODUCTS,
            curved=NO_CURVED,
        )

    def point(self, outputs: np.ndarray) -> np.ndarray:
        """A schedule's outputs and binaries. The solver works out the rest, which is NaN."""
        outputs, x = self._envelope.in_order(outputs), np.full(self.draft.variable_count, np.nan)
        x[self.draft.output], taken = outputs, []
        for place in np.ndindex(outputs.shape):
            if len(segments := self._envelope.segments[place]) > 1:
                at = float(outputs[place])
                best = min(segments, key=lambda s: s.estimate(at) if s.covers(at) else np.inf)
                taken += [segment is best for segment in segments]
        x[self._chosen[self._chosen != ABSENT]] = taken
        return x

    def _add_segments(self, counts: np.ndarray) -> None:
        draft, names, choosing = self.draft, self._system.names, self._exists & ~self._lone
        self._chosen = draft.variables("chosen", self._labels, 0, 1, where=choosing, binary=True)
        self._fill = draft.variables("fill", self._labels, 0, 1, where=self._exists)
        one = Term(self._column, self._chosen, np.array(1.0))
        draft.rows("one_segment", names, [one], 1, 1, where=counts != 1)
        within = each(1, self._fill), each(-1, self._chosen)
        draft.rows("fill_if_chosen", self._labels, within, high=0, where=choosing)
        terms, fixed = self._along(self._low, self._high - self._low, self._column, len(names))
        draft.rows("on_segment", names, [*terms, each(-1, draft.output)], -fixed, -fixed)

    def _add_loss_planes(self) -> None:
        """About each touching schedule R, the loss less its tangent plane lies between B's least
        and greatest eigenvalue times ``|P - R|^2``. Chords of the segments bound that from above.
        """
        system, draft = self._system, self.draft
        if (losses := system.losses) is None:
            return
        least, greatest = min(system.loss_curvature[0], 0.0), max(system.loss_curvature[1], 0.0)
        scale = max(greatest, -least) or 1.0  # keeps `squares` of the size of a loss
        is_unit = np.arange(len(system.names)) < len(system.units)
        size = np.maximum(np.abs(system.low), np.abs(system.high)) * is_unit * _SPARE
        most_squares = scale * (size**2).sum(axis=1, keepdims=True)
        most = most_squares + size @ np.abs(losses.linear)[:, None] + abs(losses.constant)
        loss = draft.variables("loss", None, -most, most)
        squares = draft.variables("squares", None, 0, most_squares)
        low, high = (scale * is_unit[self._column] * end**2 for end in (self._low, self._high))
        chords, fixed = self._along(low, high - low, 0 * self._column, 1)
        draft.rows("chords_of_squares", None, [*chords, each(-1, squares)], -fixed, -fixed)
        counts = np.array(list(map(len, self._envelope.loss_touches)))
        exists = np.arange(counts.max()) < counts[:, None]
        touches = np.zeros((*exists.shape, len(is_unit)))
        touches[exists] = np.vstack(self._envelope.loss_touches)
        planes, ones = range(1, counts.max() + 1), np.ones((counts.max(), 1))
        for name, shift, side in ("loss_floor", least, "low"), ("loss_ceiling", greatest, "high"):
            slope = losses.gradient(touches) - 2 * shift * touches * is_unit
            offset = losses.at(touches) - ((slope + shift * touches * is_unit) * touches).sum(-1)
            label = np.arange(len(planes)).repeat(len(is_unit))
            tangent = Term(
                label, np.tile(draft.output, len(planes)), -slope.reshape(len(slope), -1)
            )
            terms = across(ones, loss), across(-shift / scale * ones, squares), tangent
            limit: dict[str, Any] = {side: offset}
            draft.rows(name, planes, terms, where=exists, **limit)

    def _total(self, name: str, formula_of: Callable[[int], Piece | None]) -> Linear:
        """The sum over all segments of their highest line. One with several gets a variable."""
        periods, slots = np.nonzero(self._exists)
        columns = self._column[slots].tolist()
        owned = zip(self._segments, self._system.on[periods, columns], columns, strict=True)
        lines = [s.lines(formula_of(c)) if on else [(0.0, 0.0)] for s, on, c in polled(owned)]
        first, counts = np.zeros((*self._exists.shape, 2)), np.zeros(self._exists.shape, int)
        first[self._exists] = np.reshape([own[0] for own in lines], (-1, 2))
        counts[self._exists] = [len(own) - 1 for own in lines]
        slot, rank = _slots(counts)
        exists = rank < counts[:, slot]
        # The others are measured from the first line and scaled, so that the rows stay moderate.
        others, scale = first[:, slot], np.zeros(counts.shape)
        others[exists] = np.reshape([line for own in lines for line in own[1:]], (-1, 2))
        others -= first[:, slot]
        np.maximum.at(scale.T, slot, np.abs(others).sum(axis=-1).T)
        start, rise = np.moveaxis(others / np.where(scale, scale, 1.0)[:, slot, None], -1, 0)
        extra = self.draft.variables(name, self._labels, 0, 1, where=scale > 0)
        labels = [(*self._labels[s], n + 1) for s, n in zip(slot, rank.tolist(), strict=True)]
        terms = each(start, self._chosen[:, slot]), each(rise, self._fill[:, slot])
        self.draft.rows(
            f"{name}_above_line",
            labels,
            [*terms, each(-1, extra[:, slot])],
            high=-start * self._lone[:, slot],
            where=exists & (scale[:, slot] > 0),
        )
        weights = np.stack([first[..., 0], first[..., 1], scale])
        variables = np.stack([self._chosen, self._fill, extra])
        constant, present = float(weights[0, self._lone].sum()), variables != ABSENT
        return Linear(constant, weights[present], variables[present])

    def _along(
        self, start: np.ndarray, rise: np.ndarray, label: np.ndarray, labels: int
    ) -> tuple[list[Term], np.ndarray]:
        """A line on each segment, summed by label: the terms, and the lone segments' constant."""
        fixed = np.zeros((len(start), labels))
        np.add.at(fixed.T, label, (start * self._lone).T)
        return [Term(label, self._chosen, start), Term(label, self._fill, rise)], fixed


def _slots(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Room for as many items as each owner has in any period: each slot's owner, and its rank."""
    most = counts.max(axis=0)
    owner = np.arange(len(most)).repeat(most)
    return owner, np.arange(len(owner)) - (most.cumsum() - most)[owner]
