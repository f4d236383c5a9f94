"""Hold dedkit's verdicts against planted schedules and SCIP, on many random cases."""

import argparse
import sys
import traceback
from collections import Counter
from pathlib import Path

from common import header, row
from joblib import Parallel, delayed

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.differential.trial import Trial, trial


def guarded(seed: int, method: str | None) -> Trial:
    try:
        return trial(seed, method)
    except Exception:
        return Trial("error", [traceback.format_exc(limit=-2)], False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--method", help="a method or solve_model; by default auto and exact")
    parser.add_argument("--workers", type=int, default=-1)
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.cases)
    jobs = (delayed(guarded)(seed, given.method) for seed in seeds)
    trials = Parallel(given.workers, return_as="generator")(jobs)
    counts, witnessed, withdrawn, faults = Counter(), Counter(), Counter(), Counter()
    for seed, (status, found, has_witness, withdrew) in zip(seeds, trials, strict=True):
        counts[status] += 1
        witnessed[status] += has_witness
        withdrawn[status] += withdrew
        faults[status] += bool(found)
        for fault in found or ["a schedule exists"] * (has_witness and status == "no_solution"):
            print(f"seed {seed}, {status}: {fault}", file=sys.stderr, flush=True)
    header("Verdict", "Cases", "With a known schedule", "Bound withdrawn", "Faults")
    for status, count in counts.most_common():
        row(status, f"{count:,}", f"{witnessed[status]:,}", withdrawn[status], faults[status])
    sys.exit(any(faults.values()))


if __name__ == "__main__":
    main()
