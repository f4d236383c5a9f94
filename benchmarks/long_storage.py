"""Convex fleets with stores and curtailable wind over long horizons: beside PyPSA, and growth."""

import in_pypsa
import numpy as np
from common import header, row, run_parts
from scale import measure

import dedkit

YEAR, UNITS, STORES = 8760, 50, 5


def planned(hours: int, stores: int = STORES, quadratic: bool = True) -> dedkit.Problem:
    """Wind is spilled at no cost, so burning it in a store never pays."""
    rng, t = np.random.default_rng(12), np.arange(hours)
    units = [
        dedkit.Unit(
            p_min=0.15 * size,
            p_max=size,
            c0=rng.uniform(100, 600),
            c1=rng.uniform(12, 60),
            c2=quadratic * rng.uniform(1, 6) / size,
            ramp_up=0.25 * size,
            ramp_down=0.25 * size,
        )
        for size in rng.uniform(50, 400, UNITS)
    ]
    fleet = sum(unit.p_max for unit in units)
    batteries = [
        dedkit.Storage(
            name=f"store{k + 1}",
            charge_max=power,
            discharge_max=power,
            energy_max=power * rng.uniform(2, 8),
            energy_initial=power,
            charge_efficiency=rng.uniform(0.88, 0.96),
            discharge_efficiency=rng.uniform(0.88, 0.96),
            discharge_cost=1.0,
        )
        for k, power in enumerate(rng.uniform(0.05, 0.15, stores) * fleet / stores)
    ]
    shape = 0.58 + 0.06 * np.cos(2 * np.pi * t / YEAR) - 0.16 * np.cos(2 * np.pi * (t - 4) / 24)
    gusts = np.convolve(rng.normal(size=hours + 47), np.hanning(48) / 4.2, "valid")
    wind = {"name": "wind", "forecast": 0.45 * fleet / (1 + np.exp(0.7 - 1.5 * gusts))}
    return dedkit.Problem(
        demand=fleet * (shape + rng.normal(0, 0.008, hours)),
        units=units,
        storage=batteries,
        renewables=[wind | {"curtailment_cost": 0.0}],
    )


def soroudi() -> None:
    result = dedkit.solve("ded4_storage")
    header("Case", "Cost", "Soroudi's cost", "Status")
    row("`ded4_storage`", f"{result.cost:,.2f}", "223,360.06", result.status)


def _beside_pypsa(quadratic: bool) -> None:
    header("A year", "Status", "Cost", "PyPSA's", "Seconds", "PyPSA's", "Times sooner", "MB")
    problem = planned(YEAR, quadratic=quadratic)
    (result, megabytes), peer = measure(problem), in_pypsa.solve(problem)
    assert not peer.both_at_once
    costs = f"{result.cost:,.0f}", f"{peer.cost:,.0f}" if peer.cost else "unfinished"
    times = f"{result.seconds:.1f}", f"{peer.seconds:.1f}", f"{peer.seconds / result.seconds:.1f}"
    label = "Quadratic costs" if quadratic else "Linear costs"
    row(label, result.status, *costs, *times, f"{megabytes:.0f}")


def linear_year() -> None:
    _beside_pypsa(quadratic=False)


def quadratic_year() -> None:
    _beside_pypsa(quadratic=True)


def growth() -> None:
    header("Ten times the", "Costs", "Seconds", "Time ratio")
    for quadratic in False, True:
        for label, sizes in (
            ("periods: 876 to 8,760", ((876, STORES), (YEAR, STORES))),
            ("stores: 5 to 50, over 876 periods", ((876, STORES), (876, 10 * STORES))),
        ):
            small, big = (measure(planned(*size, quadratic)).result for size in sizes)
            assert small.status == big.status == "optimal"
            times = f"{small.seconds:.2f} to {big.seconds:.2f}"
            costs = "quadratic" if quadratic else "linear"
            row(label, costs, times, f"{big.seconds / small.seconds:.1f}")


if __name__ == "__main__":
    run_parts(__doc__, soroudi, linear_year, quadratic_year, growth)
