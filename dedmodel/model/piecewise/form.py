"""The MILP form. It relaxes the true problem, so a bound on it is a bound on every schedule.

One segment of each output is `chosen`, and `fill` says how far along it the output lies.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo

from dedmodel.data.curves import Piece
from dedmodel.memory import collector_paused
from dedmodel.model.components import add_rows, new_model, outputs_in, weighted_sum
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.model.piecewise.segments import Line
from dedmodel.model.readout import set_outputs
from dedmodel.system import System

_PARTS = 4  # of each arch, in the form that users get
_MOST_ARCHES = 400


@collector_paused()
def build_piecewise(system: System, envelope: Envelope | None = None) -> pyo.ConcreteModel:
    envelope = envelope or _standard_envelope(system)
    draft = system.draft()
    model, variables = new_model(draft)
    _add_segments(model, envelope)
    _add_loss_planes(model, envelope)
    add_rows(model, draft, variables)
    _add_emission_cap(model, envelope)
    _add_twin_order(model, envelope)
    priced = weighted_sum(system.price.ravel(), model.output.values()) + float(system.fixed.sum())
    model.objective = pyo.Objective(expr=_total(model, envelope, "cost", lambda _: None) + priced)
    return model


def start_from(model: pyo.ConcreteModel, envelope: Envelope, outputs: np.ndarray) -> None:
    """Set the outputs and binaries to a schedule's. The solver works out the other variables."""
    outputs = envelope.in_order(outputs)
    set_outputs(model, outputs)
    for (period, unit), segments in envelope.segments.items():
        output, name = outputs[period, unit], envelope.system.names[unit]
        best = min(segments, key=lambda s: s.estimate(output) if s.covers(output) else np.inf)
        for k, segment in enumerate(segments, 1) if len(segments) > 1 else ():
            model.chosen[period + 1, name, k].value = int(segment is best)


def _standard_envelope(system: System) -> Envelope:
    envelope = Envelope(system, most_arches=_MOST_ARCHES, symmetric=False)
    few_arches = max(map(len, envelope.segments.values())) <= 16
    envelope.subdivide(_PARTS if few_arches else 1)
    if system.losses:
        for share in (0.1, 0.3, 0.7, 0.9):
            loading = system.low + share * (system.high - system.low)
            for touches, row in zip(envelope.loss_touches, loading, strict=True):
                touches.append(row)
    return envelope


def _add_segments(model: pyo.ConcreteModel, envelope: Envelope) -> None:
    model.chosen = pyo.Var(pyo.Any, domain=pyo.Binary, dense=False)
    model.fill = pyo.Var(pyo.Any, bounds=(0, 1), dense=False)
    model.one_segment = pyo.Constraint(pyo.Any)
    model.fill_if_chosen = pyo.Constraint(pyo.Any)
    model.on_segment = pyo.Constraint(pyo.Any)
    for (period, unit), segments in envelope.segments.items():
        place = period + 1, envelope.system.names[unit]
        pairs = _variables(model, place, len(segments))
        if len(segments) > 1:
            model.one_segment[place] = pyo.quicksum(chosen for chosen, _ in pairs) == 1
            for k, (chosen, fill) in enumerate(pairs, 1):
                model.fill_if_chosen[*place, k] = weighted_sum((1, -1), (fill, chosen)) <= 0
        lines = [(segment.piece.low, segment.width) for segment in segments]
        model.on_segment[place] = model.output[place] == pyo.quicksum(map(_along, lines, pairs))


def _add_loss_planes(model: pyo.ConcreteModel, envelope: Envelope) -> None:
    """About each touching schedule R, the loss less its tangent plane lies between B's least and
    greatest eigenvalue times ``|P - R|^2``, and chords of the segments bound that from above."""
    system = envelope.system
    if (losses := system.losses) is None:
        return
    least, greatest = min(system.loss_curvature[0], 0.0), max(system.loss_curvature[1], 0.0)
    model.loss = pyo.Var(model.periods)
    model.squares = pyo.Var(model.periods)
    model.chords_of_squares = pyo.Constraint(model.periods)
    model.loss_floor, model.loss_ceiling = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
    scale = max(greatest, -least) or 1.0  # keeps `squares` of the size of a loss
    for t, touches in enumerate(envelope.loss_touches, 1):
        chords: list[Any] = []
        for unit, name in enumerate(model.units):
            segments = envelope.segments[t - 1, unit]
            ends = [(scale * s.piece.low**2, scale * s.piece.high**2) for s in segments]
            lines = [(start, end - start) for start, end in ends]
            chords += map(_along, lines, _variables(model, (t, name), len(segments)))
        model.chords_of_squares[t] = model.squares[t] == pyo.quicksum(chords)
        variables = [model.loss[t], model.squares[t], *outputs_in(model, t)]
        for k, touch in enumerate(touches, 1):
            generated = np.where(np.arange(len(touch)) < len(system.units), touch, 0.0)
            for shift, rows, side in (
                (least, model.loss_floor, 1),
                (greatest, model.loss_ceiling, -1),
            ):
                slope = losses.gradient(touch) - 2 * shift * generated
                offset = float(losses.at(touch) - slope @ touch - shift * generated @ generated)
                weights = side * np.array([1, -shift / scale, *-slope])
                rows[t, k] = weighted_sum(weights, variables) >= side * offset


def _add_emission_cap(model: pyo.ConcreteModel, envelope: Envelope) -> None:
    system = envelope.system
    if (cap := system.objective.emission_cap) is None:
        return
    total = _total(model, envelope, "emitted", lambda i: system.emission_curves[i][0])
    model.emission = pyo.Var(bounds=(None, cap))
    model.emission_cap = pyo.Constraint(expr=total <= model.emission)


def _add_twin_order(model: pyo.ConcreteModel, envelope: Envelope) -> None:
    """Of interchangeable units the first produces most, which spares the solver their swaps."""
    model.twin_order = pyo.ConstraintList()
    for twins in envelope.twins:
        for first, second in pairwise(envelope.system.names[i] for i in twins):
            lead = pyo.quicksum(
                model.output[t, first] - model.output[t, second] for t in model.periods
            )
            model.twin_order.add(lead >= 0)


def _total(
    model: pyo.ConcreteModel,
    envelope: Envelope,
    name: str,
    formula_of: Callable[[int], Piece | None],
) -> Any:
    """The sum over all segments of their highest line. One with several gets a variable."""
    highest, above = pyo.Var(pyo.Any, dense=False), pyo.Constraint(pyo.Any)
    model.add_component(name, highest)
    model.add_component(f"{name}_above_line", above)
    terms = []
    for (period, unit), segments in envelope.segments.items():
        if not envelope.system.on[period, unit]:
            continue
        place = period + 1, envelope.system.names[unit]
        pairs = _variables(model, place, len(segments))
        for k, (segment, pair) in enumerate(zip(segments, pairs, strict=True), 1):
            (start, rise), *others = segment.lines(formula_of(unit))
            terms.append(_along((start, rise), pair))
            if not others:
                continue
            # Measured from the first line and scaled, so that the rows stay of moderate size.
            scale = max(abs(s - start) + abs(r - rise) for s, r in others) or 1.0
            extra = highest[*place, k]
            extra.bounds = 0, 1
            terms.append(scale * extra)
            for n, (other_start, other_rise) in enumerate(others, 1):
                line = (other_start - start) / scale, (other_rise - rise) / scale
                above[*place, k, n] = _along(line, pair) <= extra
    return pyo.quicksum(terms)


def _variables(
    model: pyo.ConcreteModel, place: tuple[int, str], count: int
) -> list[tuple[Any, Any]]:
    """Each segment's `chosen` and `fill`. A lone segment needs no binary."""
    indices = [(*place, k) for k in range(1, count + 1)]
    return [(model.chosen[index] if count > 1 else 1, model.fill[index]) for index in indices]


def _along(line: Line, variables: tuple[Any, Any]) -> Any:
    (start, rise), (chosen, fill) = line, variables
    return float(start) * chosen + float(rise) * fill
