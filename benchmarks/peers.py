"""dedkit beside what a user would pick instead, each on one core.

SCIP gets the exact model. HiGHS gets the piecewise MILP, with knots at every valve point and
two or four chords under each arch. Both run at their own defaults, and Ipopt then refines their
answer off the clock. Both differential evolutions get dedkit's compiled repair, so every candidate
is feasible. The audit prices them all.

"Times sooner" is the time at which a peer found its best answer, over the median time at which
dedkit first held one as cheap. Building a peer's model is not counted.
"""

import argparse
import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import highspy
import numpy as np
import pyomo.core as pyo
import pyscipopt
from common import header, row, seconds_to
from joblib import Parallel, delayed
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize
from pyomo.repn.plugins.lp_writer import LPWriter
from scipy.optimize import Bounds, differential_evolution

import dedkit
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.model.piecewise.form import build_piecewise
from dedmodel.model.readout import outputs_of
from dedmodel.solvers.nl import write_nl
from dedmodel.system import System

CASES = "ded10", "ded10_loss", "ded30"
POPULATION = 60
OUR_SECONDS = 3


class Answer(NamedTuple):
    cost: float = np.inf
    seconds: float = np.inf  # when it was found


def scip(problem: dedkit.Problem, seconds: float) -> Answer:
    model, solver = dedkit.build_model(problem, "exact"), pyscipopt.Model()
    solver.hideOutput()
    with TemporaryDirectory() as folder:
        with (path := Path(folder) / "model.nl").open("w", newline="") as stream:
            ours = write_nl(model, stream)
        solver.readProblem(str(path))
    # SCIP names a variable by a letter for its kind, and its place in the file.
    theirs = {int(each.name[1:]): each for each in solver.getVars() if each.name[1:].isdigit()}
    solver.setParam("limits/time", seconds)
    solver.optimize()
    if not solver.getNSols():
        return Answer()
    best = solver.getBestSol()
    for place, variable in enumerate(ours):
        variable.set_value(best[theirs[place]], skip_validation=True)
    return Answer(refined(problem, model), solver.getSolTime(best))


def highs(problem: dedkit.Problem, seconds: float, chords: int) -> Answer:
    envelope = Envelope(System.of(problem), symmetric=False)
    envelope.subdivide(chords)
    model, solver, found = build_piecewise(envelope.system, envelope), highspy.Highs(), []
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": seconds}
    for option in options.items():
        solver.setOptionValue(*option)
    with TemporaryDirectory() as folder:
        with (path := Path(folder) / "model.lp").open("w") as stream:
            ours = LPWriter().write(model, stream).symbol_map.bySymbol
        solver.readModel(str(path))
    solver.cbMipImprovingSolution.subscribe(lambda event: found.append(event.data_out.running_time))
    solver.run()
    if not found:
        return Answer()
    for name, value in zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True):
        if name in ours:
            ours[name].set_value(value, skip_validation=True)
    return Answer(refined(problem, model), found[-1])


def refined(problem: dedkit.Problem, model: pyo.ConcreteModel) -> float:
    return dedkit.solve(problem, "ipopt", warm_start=outputs_of(model)).cost or np.inf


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


def evolved(problem: dedkit.Problem, seconds: float, algorithm: Callable[..., None]) -> Answer:
    result = dedkit.solve(problem, algorithm, time_limit=seconds)
    if result.cost is None:
        return Answer()
    return Answer(result.cost, seconds_to(result, result.cost + 1e-3))


PEERS = {
    "SCIP": scip,
    "HiGHS, 2 chords": partial(highs, chords=2),
    "HiGHS, 4 chords": partial(highs, chords=4),
    "scipy DE": partial(evolved, algorithm=scipy_de),
    "pymoo DE": partial(evolved, algorithm=pymoo_de),
}


def warmed(problem: dedkit.Problem, seed: int) -> dedkit.Result:
    """A solve whose libraries and kernels are loaded, as the peers' are."""
    dedkit.solve(problem, time_limit=0.2, threads=1)
    return dedkit.solve(problem, seed=seed, time_limit=OUR_SECONDS, threads=1)


def race(name: str, seconds: float, seeds: int, parallel: Parallel) -> None:
    problem = dedkit.load(name)
    tasks = [delayed(peer)(problem, seconds) for peer in PEERS.values()]
    done = parallel(tasks + [delayed(warmed)(problem, seed + 1) for seed in range(seeds)])
    answers, ours = done[: len(PEERS)], done[len(PEERS) :]
    cost = statistics.median(result.cost for result in ours)
    row(f"`{name}`", f"dedkit, {OUR_SECONDS} s", f"{cost:,.0f}", "", "", "")
    for answer, peer in sorted(zip(answers, PEERS, strict=True)):
        if answer.cost == np.inf:
            row("", peer, "none", "", "", "")
            continue
        matched = statistics.median(seconds_to(result, answer.cost) for result in ours)
        sooner = answer.seconds / matched
        figures = f"{answer.cost:,.0f}", f"{answer.seconds:.2f}", f"{matched:.3f}"
        row("", peer, *figures, f"{sooner:,.0f}" if sooner >= 10 else f"{sooner:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=CASES, help=f"default: {' '.join(CASES)}")
    parser.add_argument("--seconds", type=float, default=60, help="for each peer")
    parser.add_argument("--seeds", type=int, default=10, help="of dedkit")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, dedkit's included")
    arguments = parser.parse_args()
    header("Case", "Solver", "Cost", "Found after, s", "dedkit as cheap after, s", "Times sooner")
    with Parallel(arguments.jobs, backend="multiprocessing", batch_size=1) as parallel:
        for name in arguments.cases:
            race(name, arguments.seconds, arguments.seeds, parallel)


if __name__ == "__main__":
    main()
