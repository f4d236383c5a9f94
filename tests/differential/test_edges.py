"""Cases on the edge of a tolerance, each with its true optimum."""

import math
import warnings
from pathlib import Path

import numpy as np
import pytest

import dedkit
from dedmodel.audit import audit
from dedmodel.errors import InternalFault
from dedmodel.run import Outcome, Run
from dedmodel.solvers.witness import Witness
from dedmodel.system import System
from hybrid.conduct import conduct

OPTIMA = {
    "kilowatts_with_losses": 4.689803e9,
    "ramp_to_a_zones_top": 1333.3333,
    "ramp_to_a_zones_top_curved": 1469.4444,
    "ramp_to_p_min": 1566.6667,
    "tiny_c2": 30124.38,
    "tiny_loss_terms": 630873.54,
    "demand_within_tolerance": 300.0,
}


def fleet(*prices, **fields):
    return [dedkit.Unit(p_min=0, p_max=200, c1=price, **fields) for price in prices]


@pytest.mark.parametrize("name", OPTIMA)
def test_the_optimum_is_proven(name):
    result = dedkit.solve(Path(__file__).parent / "edges" / f"{name}.json", "exact")
    assert result.status == "optimal"
    assert result.cost == pytest.approx(OPTIMA[name], rel=1e-6)


@pytest.mark.parametrize(("dearer", "penalty"), [(10.01, 1e6), (12, 1e9)])
def test_penalty_units_hide_no_price_difference(dearer, penalty):
    result = dedkit.solve(dedkit.Problem(units=fleet(dearer, 10, *[penalty] * 3), demand=150))
    assert (result.status, result.cost) == ("optimal", pytest.approx(1500))


@pytest.mark.parametrize("method", ["auto", "exact", "ipopt", "miqp"])
@pytest.mark.parametrize(("beyond", "feasible"), [(8e-7, True), (2e-6, True), (4e-6, False)])
def test_infeasible_means_that_nothing_passes_the_audit(method, beyond, feasible):
    """Two limits and the balance may each be missed by 1e-6 MW."""
    result = dedkit.solve(dedkit.Problem(units=fleet(10, 12), demand=400 + beyond), method)
    assert result.feasible == feasible
    assert (result.status == "infeasible") != feasible


@pytest.mark.parametrize("zones", [(), [(10, 20)]])
@pytest.mark.parametrize("islands", [2, 6])
@pytest.mark.parametrize(("beyond", "status"), [(1.5e-6, "optimal"), (2.5e-6, "infeasible")])
def test_each_island_has_its_own_tolerance(zones, islands, beyond, status):
    buses = [dedkit.Bus(name=f"B{k}", demand=200 + beyond) for k in range(islands)]
    units = [unit for bus in buses for unit in fleet(10, bus=bus.name, zones=zones)]
    problem = dedkit.Problem(units=units, buses=buses)
    assert dedkit.solve(problem).status == status
    modelled = dedkit.solve_model(dedkit.build_model(problem))
    assert (modelled.status == "infeasible") == (status == "infeasible")


def test_the_islands_errors_may_not_add_up_in_the_first():
    buses = [dedkit.Bus(name=name, demand=100 - k) for k, name in enumerate("ABCD")]
    units = [unit for bus in buses for unit in fleet(10, bus=bus.name)]
    problem = dedkit.Problem(units=units, buses=buses)
    outputs = np.array([[100 - 12e-7, 99 + 4e-7, 98 + 4e-7, 97 + 4e-7]])
    assert not audit(problem, outputs).feasible
    assert not System.of(problem).is_feasible(outputs)


def test_idle_units_have_their_tolerance_too():
    problem = dedkit.Problem(units=fleet(10) + fleet(10, 10, 10, on=False), demand=200 + 4e-6)
    assert audit(problem, np.array([[200, 0, 0, 0]]) + 9e-7).feasible
    assert dedkit.solve(problem).status != "infeasible"
    assert dedkit.solve(problem.replace(demand=200 + 6e-6)).status == "infeasible"


def test_a_false_claim_of_infeasibility_is_not_passed_on():
    def wrong_only_on_the_exact_system(system, run):
        return Outcome(np.array([[150.0]])) if system.margin else Outcome(bound=math.inf)

    system = System.of(dedkit.Problem(units=fleet(10), demand=150))
    assert conduct(wrong_only_on_the_exact_system, system, Run()).outputs.tolist() == [[150]]


def test_a_fault_is_noted_and_fails_a_test():
    run = Run()
    with pytest.raises(InternalFault):
        run.fault("a bound lies above a schedule")
    assert run.monitor.notes == ["internal check failed: a bound lies above a schedule"]


def withdrawal(bound, output):
    system, run = System.of(dedkit.Problem(units=fleet(10), demand=150)), Run()
    run.record(bound=1501)
    with warnings.catch_warnings(action="ignore", category=InternalFault):
        withdrawn = Witness.of(system, np.array([[output]])).refutes(bound, "a test", run)
    assert math.isnan(run.monitor.history[-1].bound) == withdrawn
    return run.monitor.notes[0].partition(": a test gave")[0] if withdrawn else None


@pytest.mark.parametrize("bound", [1500.001, math.inf])
def test_only_a_schedule_that_uses_the_tolerance_excuses_a_bound_above_it(bound):
    fault, short = "internal check failed", 150 - 4e-7
    assert withdrawal(bound, short) == "the schedule relies on the tolerance of 0.000001 MW"
    assert withdrawal(bound, 150.0) == fault
    assert withdrawal(1501, short) == fault
    assert withdrawal(1500, short) is None


@pytest.mark.parametrize(
    ("demand", "words"), [(50, "5 MWh fuller than it can be"), (107, "3 MWh short of the energy")]
)
def test_a_store_is_blamed_on_the_right_side(demand, words):
    store = dedkit.Storage(charge_max=50, discharge_max=50, energy_max=5, energy_initial=0)
    if demand > 100:
        store = store.replace(energy_initial=4, energy_final=0)
    units = [dedkit.Unit(p_min=60, p_max=100, c1=10)]
    assert words in dedkit.solve(dedkit.Problem(units=units, demand=demand, storage=[store])).reason
