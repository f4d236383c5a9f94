import numpy as np
import pytest

import dedkit
from dedmodel.errors import InternalFault
from dedmodel.run import Run
from dedmodel.system import System
from hybrid.default.ledger import Ledger


@pytest.mark.parametrize("claim", [1_600.0, np.inf])
def test_a_source_that_a_later_schedule_refutes_is_reported_and_never_believed_again(claim):
    units = [dedkit.Unit(p_min=0, p_max=200, c1=price) for price in (10, 20)]
    run = Run()
    ledger = Ledger(System.of(dedkit.Problem(units=units, demand=150)), run)
    ledger.prove(1_000.0, "sound")
    ledger.prove(claim, "unsound")
    with pytest.warns(InternalFault):
        ledger.offer(np.array([[150.0, 0.0]]))
    ledger.prove(1_400.0, "unsound")
    assert (ledger.bound, ledger.leader, ledger.settled) == (1_000.0, "sound", False)
    assert "internal check failed: unsound gave" in run.monitor.notes[0]
