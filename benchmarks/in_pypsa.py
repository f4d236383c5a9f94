"""A convex problem restated in PyPSA, and solved there with HiGHS."""

import logging
import multiprocessing
import os
import sys
import time
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import dedkit

logging.disable(logging.WARNING)
warnings.filterwarnings("ignore", module="pypsa|linopy")
warnings.filterwarnings("ignore", category=FutureWarning)

_PATIENCE = 300  # seconds


class Answer(NamedTuple):
    cost: float | None  # None if HiGHS did not finish
    seconds: float
    both_at_once: bool  # some store charges and discharges in one period


def solve(problem: dedkit.Problem, outages: list[str] | None = None) -> Answer:
    """In a process of its own, so that its gigabytes count in no other measurement.

    That also lets it be stopped, for HiGHS's QP method can run far past its own time limit.
    """
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(_solve, (dedkit.load("ded4_storage"), None))  # a first solve loads more code
        try:
            return pool.apply_async(_solve, (problem, outages)).get(_PATIENCE)
        except multiprocessing.TimeoutError:
            return Answer(None, _PATIENCE, False)


def _solve(problem: dedkit.Problem, outages: list[str] | None) -> Answer:
    """Only the optimisation is timed, with the model passed in memory, which is PyPSA's fastest."""
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # HiGHS's banner would break the table
    network = _network(problem)
    settings = {"solver_name": "highs", "io_api": "direct", "output_flag": False}
    started = time.perf_counter()
    if outages is None:
        _, condition = network.optimize(extra_functionality=_final_energy, **settings)
    else:
        _, condition = network.optimize.optimize_security_constrained(None, outages, **settings)
    seconds = time.perf_counter() - started
    if condition != "optimal":
        return Answer(None, seconds, False)
    constant = problem.periods * sum(unit.c0 for unit in problem.units)
    constant += sum(r.curtailment_cost * sum(r.forecast) for r in problem.renewables)
    stores = network.storage_units_t
    both = np.minimum(stores.p_store, stores.p_dispatch).to_numpy().max(initial=0) > 1e-4
    return Answer(network.objective + constant, seconds, both)


def _network(problem: dedkit.Problem) -> Any:
    import pypsa

    network = pypsa.Network()
    network.set_snapshots(range(problem.periods))
    buses = [bus.name for bus in problem.buses] or ["all"]
    demand = problem.bus_demand if problem.buses else np.array(problem.demand)[:, None]
    loads = pd.DataFrame(demand, network.snapshots, buses).loc[:, demand.any(axis=0)]
    network.add("Bus", buses)
    network.add("Load", loads.columns, bus=loads.columns, p_set=loads)
    if problem.lines:
        lines = _table(problem.lines)
        ends = {"bus0": lines.from_bus, "bus1": lines.to_bus}
        network.add("Line", lines.index, **ends, x=lines.reactance / 100, s_nom=lines.limit)
    units = _table(problem.units)
    size = units[["p_min", "p_max"]].abs().max(axis=1).replace(0, 1)
    network.add(
        "Generator",
        units.index,
        bus=units.bus.fillna("all"),
        p_nom=size,
        p_min_pu=units.p_min / size,
        p_max_pu=units.p_max / size,
        marginal_cost=units.c1,
        marginal_cost_quadratic=units.c2,
        ramp_limit_up=units.ramp_up.astype(float) / size,
        ramp_limit_down=units.ramp_down.astype(float) / size,
    )
    for source in problem.renewables:
        peak = max(source.forecast)
        offer = {"p_max_pu": np.divide(source.forecast, peak), "p_nom": peak}
        network.add(
            "Generator", source.name, bus="all", marginal_cost=-source.curtailment_cost, **offer
        )
    for store in problem.storage:
        network.add(
            "StorageUnit",
            store.name,
            bus="all",
            p_nom=store.discharge_max,
            p_min_pu=-store.charge_max / store.discharge_max,
            max_hours=store.energy_max / store.discharge_max,
            state_of_charge_initial=store.energy_initial,
            efficiency_store=store.charge_efficiency,
            efficiency_dispatch=store.discharge_efficiency,
            marginal_cost=store.discharge_cost,
        )
    return network


def _final_energy(network: Any, snapshots: pd.Index) -> None:
    if len(network.storage_units):
        last = network.model["StorageUnit-state_of_charge"].sel(snapshot=snapshots[-1])
        initial = network.storage_units.state_of_charge_initial.to_xarray()
        network.model.add_constraints(last >= initial, name="final_energy")


def _table(records: tuple[Any, ...]) -> pd.DataFrame:
    return pd.DataFrame([dict(record) for record in records]).set_index("name")
