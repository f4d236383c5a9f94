"""The whole grid in a model: angles, flows, and a balance at every bus. Every row is short."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from dedmodel.data import limits
from dedmodel.families.draft import Draft, Term, across, each
from dedmodel.network.grid import NOISE, Grid

_MOST_CONTINGENCY_ROWS = 20_000_000  # a Pyomo model of more would not fit in memory
_ANGLE_ROOM = 0.01  # radians beyond the reach of the outputs, so that an angle's bound never binds


def state_by_angles(grid: Grid, draft: Draft) -> None:
    """Each island draws what it has left over, `drawn`, which its balance makes the loss or 0."""
    circuit, columns = grid.circuit, draft.columns
    if not grid.line_names:
        return
    middle, reach = grid.angles((columns.low + columns.high) / 2), _angle_reach(grid, draft)
    angle = draft.variables("angle", grid.bus_names, middle - reach, middle + reach)
    steepness = abs(circuit.susceptance)
    most = steepness * ((np.abs(middle) + reach) @ abs(circuit.incidence).T + np.abs(grid.shift))
    low, high = np.where(np.isfinite(grid.normal), grid.normal, 0.0)
    most = np.maximum(most, np.maximum(abs(low), abs(high)))
    flow = draft.variables(
        "flow", grid.line_names, np.fmax(grid.normal.low, -most), np.fmin(grid.normal.high, most)
    )
    sizes = np.abs(grid.fixed).sum(axis=1) + np.maximum(-columns.low, columns.high).sum(axis=1)
    islands = [grid.bus_names[bus] for bus in circuit.references]
    drawn = draft.variables("drawn", islands, -1 - sizes[:, None], 1 + sizes[:, None])

    drops, pushed = diags_array(circuit.susceptance) @ circuit.incidence, grid.shift
    terms = [across(drops, angle), each(-1, flow)]
    draft.rows("line_flow", grid.line_names, terms, *[circuit.susceptance * pushed] * 2)
    terms = [
        across(grid.placement, draft.output),
        across(-circuit.incidence.T, flow),
        each(-grid.weights, drawn[:, circuit.island]),
    ]
    draft.rows("bus_balance", grid.bus_names, terms, -grid.fixed, -grid.fixed)
    if len(grid.outages):
        _state_contingencies(grid, draft, flow)


def _angle_reach(grid: Grid, draft: Draft) -> np.ndarray:
    """How far the outputs can turn each angle. Proofs need a bound on every variable."""
    spans = (draft.columns.high - draft.columns.low).max(axis=0).clip(0) / 2
    moves = csr_array((grid.placement @ diags_array(spans)).T)[np.flatnonzero(spans)]
    reach = np.full(len(grid.bus_names), _ANGLE_ROOM)
    for block in grid.circuit.blocks(moves.shape[0]):
        reach += np.abs(grid.circuit.angles(grid.balanced(moves[block].toarray().T))).sum(axis=1)
    reach[grid.circuit.references] = 0.0
    return reach


def _state_contingencies(grid: Grid, draft: Draft, flow: np.ndarray) -> None:
    """After a loss, a line carries its own flow and a fixed share of the lost line's."""
    normal, emergency, names = grid.normal, grid.emergency, grid.line_names
    limited = np.isfinite(emergency).any(axis=0)
    count = len(flow) * len(grid.outages) * int(limited.sum())
    limits.require_at_most(count, _MOST_CONTINGENCY_ROWS, "rows for contingencies in one model")
    tighter = (emergency.low > normal.low) | (emergency.high < normal.high)
    parts = []
    for block in grid.circuit.blocks(len(grid.outages)):
        lost = grid.outages[block]
        factors = grid.circuit.outage_factors(lost).T
        factors[np.abs(factors) < NOISE] = 0.0
        needed = limited & ((factors != 0) | tighter)
        needed[np.arange(len(lost)), lost] = False
        which, line = np.nonzero(needed)
        parts.append((line, lost[which], factors[needed]))
    line, lost, share = map(np.concatenate, zip(*parts, strict=True))
    labels = [(names[k], names[j]) for k, j in zip(line.tolist(), lost.tolist(), strict=True)]
    terms: list[Term] = [each(1, flow[:, line]), each(share, flow[:, lost])]
    draft.rows("contingency", labels, terms, *emergency.of_lines(line))
