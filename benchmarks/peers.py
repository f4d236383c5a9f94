"""dedkit beside what a user would pick instead: one core and 60 s each, one after another.

SCIP gets the exact model. HiGHS gets the piecewise MILP, with knots at every valve point and
two or four chords under each arch, and Ipopt then refines its answer. Both differential
evolutions get dedkit's compiled repair, so every candidate is feasible. The audit prices them all.
"""

import statistics

import numpy as np
from common import header, row, run_parts, seconds_to
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize
from scipy.optimize import Bounds, differential_evolution

import dedkit
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.model.piecewise.form import build_piecewise
from dedmodel.model.readout import outputs_of
from dedmodel.run import Run
from dedmodel.solvers.modelled import solve_highs
from dedmodel.system import System

SECONDS = 60
POPULATION = 60


def scip(problem: dedkit.Problem) -> dedkit.Result:
    return dedkit.solve(problem, "exact", time_limit=SECONDS, solver="scip", threads=1)


def highs(problem: dedkit.Problem, chords: int) -> dedkit.Result:
    envelope = Envelope(System.of(problem), symmetric=False)
    envelope.subdivide(chords)
    model = build_piecewise(envelope.system, envelope)
    found = solve_highs(model, Run(deadline=SECONDS)).has_values
    return dedkit.solve(problem, "ipopt", warm_start=outputs_of(model) if found else None)


def scipy_de(search: dedkit.Search) -> None:
    differential_evolution(
        lambda columns: search.evaluate(columns.T),
        Bounds(search.lower, search.upper),
        init=search.repair(search.sample(POPULATION)),
        recombination=0.1,
        seed=search.rng,
        vectorized=True,
        updating="deferred",
        maxiter=10**9,
        tol=0,
        polish=False,
    )


def pymoo_de(search: dedkit.Search) -> None:
    class Dispatch(Problem):
        def _evaluate(self, candidates: np.ndarray, out: dict, **_: object) -> None:
            out["F"] = search.evaluate(candidates)

    class Feasible(Repair):
        def _do(self, _: Problem, candidates: np.ndarray, **__: object) -> np.ndarray:
            return search.repair(candidates)

    dispatch = Dispatch(n_var=len(search.lower), xl=search.lower, xu=search.upper + 1e-9)
    algorithm = DE(POPULATION, variant="DE/rand/1/bin", CR=0.2, F=0.5, repair=Feasible())
    minimize(dispatch, algorithm, ("n_gen", 10**9), seed=1, copy_algorithm=False)


PEERS = {
    "SCIP": scip,
    "HiGHS, 2 chords": lambda problem: highs(problem, 2),
    "HiGHS, 4 chords": lambda problem: highs(problem, 4),
    "scipy DE": lambda problem: dedkit.solve(problem, scipy_de, time_limit=SECONDS),
    "pymoo DE": lambda problem: dedkit.solve(problem, pymoo_de, time_limit=SECONDS),
}


def race() -> None:
    header("Case", *PEERS, "dedkit, 3 s", "dedkit matches the best peer after", "Times sooner")
    for name in "ded10", "ded10_loss", "ded30":
        problem = dedkit.load(name)
        costs = [peer(problem).cost or np.inf for peer in PEERS.values()]
        ours = [dedkit.solve(problem, seed=seed, time_limit=3, threads=1) for seed in range(1, 11)]
        costs.append(statistics.median(result.cost for result in ours))
        seconds = statistics.median(seconds_to(result, min(costs[:-1])) for result in ours)
        cells = [f"{cost:,.0f}" if cost < np.inf else "none" for cost in costs]
        row(f"`{name}`", *cells, f"{seconds:.3f} s", f"{SECONDS / seconds:,.0f}")


if __name__ == "__main__":
    run_parts(__doc__, race)
