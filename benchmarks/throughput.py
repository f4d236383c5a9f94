"""Evaluations per second on ded10: our DE beside mealpy's with a plain Python objective.

mealpy pins an old numpy but runs on ours, so install it without its dependencies:

    pip install --no-deps mealpy
    python benchmarks/throughput.py

Both run DE/rand/1/bin with the same population, F and CR, in turn, on one core. Times are CPU
times. Ours includes the repair; mealpy's objective clips to the ramps and charges a penalty.
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable

import numpy as np

import dedkit

CASE = "ded10"
POPULATION, MUTATION, CROSSOVER = 60, 0.423, 0.885
PENALTY = 1e3
WANTED_RATIO = 20

Objective = Callable[[np.ndarray], float]


def plain_objective(problem: dedkit.Problem) -> Objective:
    """Loops over Python floats, with every constant looked up beforehand."""
    units = [
        (u.c0, u.c1, u.c2, u.valve_amp, u.valve_freq, u.p_min, u.ramp_up, u.ramp_down)
        for u in problem.units
    ]

    def objective(candidate: np.ndarray) -> float:
        total, before = 0.0, None
        rows = candidate.reshape(problem.periods, -1).tolist()
        for demand, outputs in zip(problem.demand, rows, strict=True):
            for i, (c0, c1, c2, amp, freq, p_min, up, down) in enumerate(units):
                if before:
                    outputs[i] = min(max(outputs[i], before[i] - down), before[i] + up)
                p = outputs[i]
                total += c0 + (c1 + c2 * p) * p + abs(amp * math.sin(freq * (p_min - p)))
            total += PENALTY * (sum(outputs) - demand) ** 2
            before = outputs
        return total

    return objective


def mealpy_rate(problem: dedkit.Problem, iterations: int, seed: int) -> float:
    from mealpy import DE, FloatVar

    lower = [unit.p_min for unit in problem.units] * problem.periods
    upper = [unit.p_max for unit in problem.units] * problem.periods
    task = {
        "obj_func": plain_objective(problem),
        "bounds": FloatVar(lb=lower, ub=upper),
        "minmax": "min",
        "log_to": None,
    }
    optimiser = DE.OriginalDE(iterations, POPULATION, wf=MUTATION, cr=CROSSOVER, strategy=0)
    started = time.process_time()
    optimiser.solve(task, seed=seed)
    return POPULATION * (iterations + 1) / (time.process_time() - started)


def dedkit_rate(problem: dedkit.Problem, iterations: int, seed: int) -> float:
    options = {
        "iterations": iterations,
        "population": POPULATION,
        "mutation": MUTATION,
        "crossover": CROSSOVER,
    }
    started = time.process_time()
    result = dedkit.solve(problem, "de", seed, options=options)
    return result.evaluations / (time.process_time() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    try:
        import mealpy
    except ImportError:
        parser.error("mealpy is missing: pip install --no-deps mealpy")

    problem = dedkit.load(CASE)
    dedkit_rate(problem, 1, 1)  # loads the kernels
    pairs = [(dedkit_rate(problem, 3000, k), mealpy_rate(problem, 100, k)) for k in range(repeats)]
    ours, theirs = (statistics.median(rates) for rates in zip(*pairs, strict=True))
    print(f"| DE on {CASE} | Evaluations per second, median of {repeats} |\n|---|--:|")
    print(f"| dedkit {dedkit.__version__} | {ours:,.0f} |")
    print(f"| mealpy {mealpy.__version__} | {theirs:,.0f} |")
    verdict = "reached" if ours >= WANTED_RATIO * theirs else "NOT reached"
    print(f"\nRatio {ours / theirs:.1f}; the aim of {WANTED_RATIO} is {verdict}.")


if __name__ == "__main__":
    main()
