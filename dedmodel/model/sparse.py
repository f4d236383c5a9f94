"""A system as sparse arrays, which solvers take with no Pyomo model in between."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from dedmodel.families.draft import ABSENT, Draft
from dedmodel.model.cells import Cells
from dedmodel.model.relaxations import convex_below, convex_relaxation
from dedmodel.model.sums import Sum, emission_sum, objective_sum
from dedmodel.run import Prices
from dedmodel.solvers.arrays.program import NO_PRODUCTS, Curved, Products, Program
from dedmodel.system import System


@dataclass(frozen=True, eq=False)
class Sparse:
    """A program, and the draft that says which of its variables and rows are which."""

    program: Program
    draft: Draft

    def variables(self, name: str) -> np.ndarray:
        """The numbers of a block's variables, periods by labels."""
        return self.draft.variable_blocks[name].numbers

    @property
    def periods(self) -> np.ndarray:
        """The period of each variable."""
        blocks = self.draft.variable_blocks.values()
        return np.concatenate([np.nonzero(block.numbers != ABSENT)[0] for block in blocks])

    def outputs(self, x: np.ndarray) -> np.ndarray:
        return x[self.draft.output]

    def point(self, outputs: np.ndarray) -> np.ndarray:
        """A start for a solver, in which all but the outputs is left open as NaN."""
        x = np.full(len(self.program.low), np.nan)
        x[self.draft.output] = outputs
        return x

    def prices(self, row_duals: np.ndarray, *, local: bool) -> Prices:
        def duals(name: str) -> np.ndarray:
            if (block := self.draft.row_blocks.get(name)) is None:
                return np.zeros((self.draft.columns.periods, int(name == "reserve")))
            return np.where(block.numbers == ABSENT, 0.0, row_duals[block.numbers])

        rows = np.hstack([duals("group"), duals("row")])
        return Prices(duals("balance")[:, 0], duals("reserve")[:, 0].clip(0), local, rows)


def program_of(system: System, cells: Cells | None = None) -> Sparse:
    """The true problem, of a system that `has_convex_curves` or with each output in its cell."""
    if cells is not None:
        system = replace(system, low=cells.low, high=cells.high)
    draft = system.draft()
    return _assemble(system, draft, objective_sum(draft, system.curves, cells))


def relaxed_program_of(system: System) -> Sparse:
    """The convex relaxation of any system."""
    system = convex_relaxation(system)
    draft = system.draft()
    return _assemble(system, draft, objective_sum(draft, system.curves), convex=True)


def nearest_program_of(system: System, outputs: np.ndarray) -> Sparse:
    """The least squared distance from `outputs`, with the zones open."""
    draft, wanted = system.draft(), outputs.ravel()
    terms = -2 * wanted, np.ones(len(wanted)), *np.zeros((5, len(wanted)))
    return _assemble(system, draft, Sum(float(wanted @ wanted), draft.output.ravel(), *terms))


def _assemble(system: System, draft: Draft, objective: Sum, convex: bool = False) -> Sparse:
    variables, rows = draft.variable_blocks.values(), draft.row_blocks.values()
    row_low = np.concatenate([block.low for block in rows])
    row_high = np.concatenate([block.high for block in rows])
    sums = [objective]
    if (cap := system.objective.emission_cap) is not None:
        curves = system.emission_curves
        sums.insert(0, emission_sum(draft, list(map(convex_below, curves)) if convex else curves))
        row_low, row_high = np.append(row_low, -np.inf), np.append(row_high, cap - sums[0].constant)
    linear, products = draft.matrix(), [NO_PRODUCTS]
    if system.losses:
        balance = draft.row_blocks["balance"].numbers
        linear, lost = _less_losses(system, draft, linear, balance)
        products.append(lost)
        row_low[balance] += system.losses.constant
        row_high[balance] += system.losses.constant
    placed = list(enumerate(sums, draft.row_count))
    slopes = [np.bincount(terms.variable, terms.c1, draft.variable_count) for terms in sums]
    program = Program(
        low=np.concatenate([block.low for block in variables]),
        high=np.concatenate([block.high for block in variables]),
        integer=np.concatenate([np.full(len(block.low), block.binary) for block in variables]),
        row_low=row_low,
        row_high=row_high,
        linear=csr_array(vstack([linear, csr_array(np.array(slopes))], format="csr")),
        offset=objective.constant,
        products=_joined(Products, [*products, *(_squares(*pair) for pair in placed)]),
        curved=_joined(Curved, [part for pair in placed for part in _curved(*pair)]),
    )
    return Sparse(program, draft)


def _less_losses(
    system: System, draft: Draft, linear: csr_array, balance: np.ndarray
) -> tuple[csr_array, Products]:
    assert system.losses
    quadratic, output = system.losses.quadratic, draft.output
    rows, columns, weights = map(
        np.ravel, np.broadcast_arrays(balance, output, system.losses.linear)
    )
    linear = linear - csr_array((weights, (rows, columns)), shape=linear.shape)
    lower = np.tril(quadratic) + np.tril(quadratic, -1)
    i, j = np.nonzero(lower)
    terms = np.broadcast_arrays(balance, output[:, i], output[:, j], -lower[i, j])
    return linear, Products(*map(np.ravel, terms))


def _squares(row: int, terms: Sum) -> Products:
    squared = terms.variable[terms.c2 != 0]
    return Products(np.full(len(squared), row), squared, squared, terms.c2[terms.c2 != 0])


def _curved(row: int, terms: Sum) -> list[Curved]:
    sines = True, terms.amp, terms.freq, -terms.freq * terms.origin
    growths = False, terms.exp_amp, terms.exp_rate, 0.0
    return [
        Curved(*(field[part[1] != 0] for field in np.broadcast_arrays(row, terms.variable, *part)))
        for part in (sines, growths)
    ]


def _joined(kind: Any, parts: list[Any]) -> Any:
    return kind(*map(np.concatenate, zip(*parts, strict=True)))
