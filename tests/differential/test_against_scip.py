"""No false "optimal" or "infeasible", on random cases that lean on the edges.

benchmarks/differential.py runs the same trials on many more seeds.
"""

import pytest

from tests.differential.trial import trial

_PER_TEST = 30


@pytest.mark.parametrize("first", range(0, 300, _PER_TEST))
def test_no_verdict_is_contradicted(first):
    trials = {seed: trial(seed) for seed in range(first, first + _PER_TEST)}
    assert {seed: found.faults for seed, found in trials.items() if found.faults} == {}
    assert sum(found.status == "optimal" for found in trials.values()) >= _PER_TEST / 2


def test_a_period_at_full_capacity_on_tens_of_gigawatts_keeps_its_one_point():
    assert trial(15804) == ("optimal", [], True)
