"""The objective and the emission as sums of smooth formulas, each in one variable."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dedmodel.data.curves import Curve, Piece, is_convex
from dedmodel.families.draft import Draft, Term, each
from dedmodel.model.cells import Cells
from dedmodel.model.relaxations import has_one_formula

_NOTHING = Piece(0.0, 0.0)


class Sum(NamedTuple):
    """A constant, and for each of some variables x the terms

    ``c1 x + c2 x^2 + amp sin(freq (x - origin)) + exp_amp exp(exp_rate x)``.
    """

    constant: float
    variable: np.ndarray
    c1: np.ndarray
    c2: np.ndarray
    amp: np.ndarray  # signed
    freq: np.ndarray
    origin: np.ndarray
    exp_amp: np.ndarray
    exp_rate: np.ndarray

    @classmethod
    def of(cls, variables: np.ndarray, pieces: Any, where: np.ndarray) -> "Sum":
        """From the fields of pieces, the last axis of an array that fits `variables`."""
        fields = np.reshape(pieces, (*np.shape(pieces)[:-1], len(Piece._fields)))
        p = Piece(*(np.broadcast_to(f, where.shape)[where] for f in np.moveaxis(fields, -1, 0)))
        steady = p.exp_rate == 0
        constant = float(np.sum(p.c0 + p.exp_amp * steady))
        terms: Any = p.c1, p.c2, p.amp, p.freq, p.origin, p.exp_amp * (1 - steady), p.exp_rate
        return cls(constant, variables[where], *terms)

    def plus(self, other: "Sum") -> "Sum":
        arrays = map(np.concatenate, zip(self[1:], other[1:], strict=True))
        return Sum(self.constant + other.constant, *arrays)


def objective_sum(draft: Draft, curves: Sequence[Curve], cells: Cells | None = None) -> Sum:
    """The prices, the convex curves, and the other curves if `cells` says where they are held."""
    columns = draft.columns
    convex = [is_convex(curve) for curve in curves]
    bases = [_base(c) if is_so else _NOTHING for c, is_so in zip(curves, convex, strict=True)]
    pieces = np.array([bases])
    if cells is not None:
        pieces = pieces.repeat(columns.periods, axis=0)
        for c in np.flatnonzero(np.logical_not(convex)).tolist():
            pieces[:, c] = np.array(curves[c])[cells.piece[:, c]]
            pieces[:, c, Piece._fields.index("amp")] *= cells.sign[:, c]
    total = Sum.of(draft.output, pieces, columns.on)
    total = total._replace(
        constant=total.constant + float(columns.fixed.sum()),
        c1=total.c1 + columns.price[columns.on],
    )
    stepped = {c: curve for c, curve in enumerate(curves) if convex[c] and _has_steps(curve)}
    return total.plus(_add_steps(draft, stepped)) if stepped else total


def emission_sum(draft: Draft, curves: Sequence[Curve]) -> Sum:
    """All pieces of an emission curve have one formula."""
    return Sum.of(draft.output, [curve[0] for curve in curves], draft.columns.on)


def _has_steps(curve: Curve) -> bool:
    return not has_one_formula(curve) or bool(curve[0].amp)


def _base(curve: Curve) -> Piece:
    """A convex curve's one formula; or its cost at the lowest output, from which steps climb."""
    first = curve[0]
    if not _has_steps(curve):
        return first
    cost = float(first._replace(exp_amp=0.0).value(first.low))
    return _NOTHING._replace(c0=cost, exp_amp=first.exp_amp, exp_rate=first.exp_rate)


def _add_steps(draft: Draft, curves: dict[int, Curve]) -> Sum:
    """An output climbs its pieces by steps. The cheaper come first, so no binary is needed."""
    names, on, stepped = draft.columns.names, draft.columns.on, list(curves)
    places = [
        (row, c, k, piece)
        for row, (c, curve) in enumerate(curves.items())
        for k, piece in enumerate(curve, 1)
        if piece.low < piece.high
    ]
    rows, owners = np.array([place[:2] for place in places], dtype=int).reshape(-1, 2).T
    labels = [(names[c], k) for _, c, k, _ in places]
    widths = [piece.high - piece.low for *_, piece in places]
    steps = draft.variables("step", labels, 0, widths, where=on[:, owners])
    climb = each(1, draft.output[:, stepped]), Term(rows, steps, -np.ones(1))
    floors = np.array([curve[0].low for curve in curves.values()])
    labels_of_rows = [names[c] for c in stepped]
    draft.rows("sum_of_steps", labels_of_rows, climb, floors, floors, where=on[:, stepped])
    costs = [_NOTHING._replace(c1=p.c1 + 2 * p.c2 * p.low, c2=p.c2) for *_, p in places]
    return Sum.of(steps, np.reshape(costs, (-1, len(Piece._fields))), on[:, owners])
