import math

import pytest

from dedkit.referee import referee
from dedmodel.data.objective import LEAST_COST
from dedmodel.errors import InternalFault
from dedmodel.run import Outcome, Run
from tests.output.made_up import even_result


def judged(bound, run, outputs=None):
    known = even_result()
    outcome = Outcome(known.outputs if outputs is None else outputs, bound)
    return referee(known.problem, LEAST_COST, "auto", run, outcome)


@pytest.mark.parametrize("bound", [2200.001, 3000, math.inf])
def test_a_bound_above_the_schedule_is_a_fault_and_is_not_believed(bound):
    run = Run()
    run.record(2300, min(bound, 3000))
    with pytest.warns(InternalFault, match="but a feasible schedule reaches 2,200"):
        result = judged(bound, run)
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 2200, None)
    assert "internal check failed" in result.notes[0]
    assert result.history["bound"].isna().all()


def test_a_schedule_that_uses_the_tolerance_may_undercut_the_bound():
    result = judged(2200.00002, Run(), even_result().outputs - 4e-7)
    assert (result.status, result.lower_bound, result.notes) == ("optimal", result.cost, ())


def test_a_runs_notes_and_counts_reach_the_result():
    run = Run()
    run.note("two lines were skipped")
    run.record(2300, evaluations=40)
    result = judged(0, run)
    assert (result.notes, result.evaluation_trace) == (("two lines were skipped",), ((40, 2300),))
