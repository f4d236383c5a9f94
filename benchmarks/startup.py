"""Whole-process time and memory of the command line, with the kernels compiled and not.

The part `beside` compares with another checkout of dedkit, whose folder is in $BASELINE.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from common import header, row, run_parts, seconds_to

import dedkit

HERE = Path(__file__).resolve().parents[1]
RECORD = 1_016_276  # the least published cost of the ten-unit system
# A child's peak memory counts that of its parent, so a small process stands in between.
STOPWATCH = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], capture_output=True, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def timed(*arguments: str, cache: str, tree: Path = HERE) -> tuple[float, ...]:
    """Seconds and peak MB."""
    command = [sys.executable, "-c", STOPWATCH, sys.executable, *arguments]
    settings = {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(tree)}
    printed = subprocess.check_output(command, cwd=tree, env=os.environ | settings)
    return tuple(map(float, printed.split()))


def processes() -> None:
    header("Process", "Seconds", "Times `import numba, pyomo.core`", "MB")
    with tempfile.TemporaryDirectory() as cache:
        imports = statistics.median(
            timed("-c", "import numba, pyomo.core", cache=cache)[0] for _ in range(5)
        )
        for command, repeats in (
            ("solve ded10", 1),
            ("solve ded10", 3),
            ("solve ded10 --time-limit 1", 3),
            ("solve ed3", 5),
            ("--help", 5),
        ):
            runs = [timed("-m", "dedkit", *command.split(), cache=cache) for _ in range(repeats)]
            seconds, megabytes = map(statistics.median, zip(*runs, strict=True))
            label = f"`dedkit {command}`" + (", first use" if repeats == 1 else "")
            row(label, f"{seconds:.2f}", f"{seconds / imports:.1f}", f"{megabytes:.0f}")


def beside() -> None:
    if not (baseline := os.environ.get("BASELINE")):
        print("Set BASELINE to the folder of another checkout to compare with it.")
        return
    header("`dedkit solve ded10`", "Baseline, s", "This checkout, s", "Ratio")
    command, trees = ("-m", "dedkit", "solve", "ded10"), (Path(baseline).resolve(), HERE)
    with tempfile.TemporaryDirectory() as cache:
        for label, repeats in ("First use", 1), ("Later uses", 3):
            runs = [
                [timed(*command, cache=cache, tree=tree)[0] for tree in trees]
                for _ in range(repeats)
            ]
            theirs, ours = map(statistics.median, zip(*runs, strict=True))
            row(label, f"{theirs:.2f}", f"{ours:.2f}", f"{ours / theirs:.2f}")


def record() -> None:
    header("`ded10`, 1 s", "Median cost", "Worst cost", f"Median seconds to {RECORD:,}")
    results = [dedkit.solve("ded10", seed=seed, time_limit=1) for seed in range(1, 11)]
    costs = [result.cost for result in results]
    seconds = statistics.median(seconds_to(result, RECORD) for result in results)
    row("10 seeds", f"{statistics.median(costs):,.2f}", f"{max(costs):,.2f}", f"{seconds:.3f}")


if __name__ == "__main__":
    run_parts(__doc__, processes, beside, record)
