import numpy as np
import pytest

import dedkit
from dedmodel.data.curves import evaluate
from dedmodel.data.pieces import Pieces
from dedmodel.model.cells import cells_around
from dedmodel.run import Run
from dedmodel.system import System
from hybrid.default import start
from hybrid.default.ledger import Ledger
from tests.random_cases import random_case


@pytest.mark.parametrize("seed", range(20))
def test_pieces_as_arrays_agree_with_each_piece(seed):
    problem, known = random_case(seed, 3, 6, ["valves", "fuels", "curves", "zones"])
    system = System.of(problem)
    cells = cells_around(system, known)
    assert ((cells.low - 1e-9 <= known) & (known <= cells.high + 1e-9)).all()
    for column, curve in enumerate(system.curves):
        pieces = Pieces.of(curve)
        owners, knots = pieces.knots()
        assert knots.tolist() == [knot for piece in curve for knot in piece.knots()]
        expected = [curve[owner].value(knot) for owner, knot in zip(owners, knots, strict=True)]
        assert pieces.values(owners, knots) == pytest.approx(expected)
        if problem.units[column].zones:
            own = pieces.values(cells.piece[:, column], known[:, column])
            assert own == pytest.approx(evaluate(curve, known[:, column]))


def test_a_start_is_found_among_many_narrow_zones_without_a_solver(monkeypatch):
    zones = [(low + 0.06, low + 0.16) for low in np.arange(100, 500, 0.2)]
    unit = {"p_min": 100, "p_max": 500, "c1": 8, "ramp_up": 80, "ramp_down": 80, "zones": zones}
    demand = 900 + 200 * np.sin(np.arange(24) / 4)
    system = System.of(dedkit.Problem(units=[unit] * 3, demand=demand))
    monkeypatch.setattr(start, "project", pytest.fail)
    ledger = Ledger(system, Run())
    start.find_start(ledger, (system.low + system.high) / 2, Run())
    assert system.is_feasible(ledger.outputs)
