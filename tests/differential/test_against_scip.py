"""No false "optimal" or "infeasible", on random cases that lean on the edges.

benchmarks/differential.py runs the same trials on many more seeds.
"""

import pytest

from tests.differential.trial import Trial, trial

_PER_TEST = 30


@pytest.mark.parametrize("first", range(0, 300, _PER_TEST))
def test_no_verdict_is_contradicted(first):
    trials = {seed: trial(seed) for seed in range(first, first + _PER_TEST)}
    assert {seed: found.faults for seed, found in trials.items() if found.faults} == {}
    assert sum(found.status == "optimal" for found in trials.values()) >= _PER_TEST / 2


@pytest.mark.parametrize("seed", [128, 3815, 6626, 11482, 11863, 15804])
def test_a_lone_feasible_point_is_not_lost_at_any_scale(seed):
    assert trial(seed) == Trial("optimal", [], witnessed=True)


def test_a_penalty_that_is_paid_loses_no_branch_of_the_milp():
    assert trial(10839) == Trial("optimal", [], witnessed=True)


@pytest.mark.parametrize(
    ("seed", "method"),
    [(4725, None), (7556, None), (30214, "solve_model"), (100976, "solve_model")],
)
def test_a_limit_that_acts_on_tiny_losses_gives_no_false_bound(seed, method):
    found = trial(seed, method)
    assert (found.faults, found.status in ("optimal", "feasible")) == ([], True)
