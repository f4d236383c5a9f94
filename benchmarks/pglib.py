"""DC optimal costs of the PGLib-OPF cases, against those that others computed.

`baseline` reads the DC column of PGLib's BASELINE.md (PowerModels.jl with Ipopt). `costs` reads
grid_costs.csv, which a separate program, sharing no code with dedkit, made with HiGHS and PIQP.
"""

import csv
import time
from collections.abc import Iterator
from pathlib import Path

import pglib_cases
from common import header, row, run_parts

import dedkit

MOST_BUSES = 15_000
CONDITIONS = {"": "typical", "api": "congested (api)", "sad": "small angles (sad)"}
_TURNED = (
    "PowerModels.jl turns round parallel transformers that point opposite ways, which multiplies "
    "their impedance by the tap squared"
)
CAUSES = {
    "case1803_snem": f"{_TURNED}. With L1226 and L1436 so turned, the cost is 87,696.46",
    "case1803_snem__api": "The same, and it keeps the angle limits of two branches without "
    "reactance. With both changes, the cost is 61,722.71",
    "case4601_goc__sad": "Shadow prices reach 159,000 per MW. With angle limits wider by 1e-8 "
    "radians, as Ipopt allows by default, the cost is 1,195,538",
}


def published() -> Iterator[tuple[str, int, str]]:
    """Each case's name, buses and DC cost as printed, which is "inf." if it is infeasible."""
    for line in (pglib_cases.FOLDER / "BASELINE.md").read_text(encoding="utf-8").splitlines():
        if line.startswith("| pglib_opf_"):
            name, buses, _, cost = (cell.strip() for cell in line.split("|")[1:5])
            yield name.removeprefix("pglib_opf_"), int(buses), cost


def as_printed(result: dedkit.Result) -> str:
    if result.status == "optimal":
        return f"{result.cost:.4e}"
    return "inf." if result.status == "infeasible" else result.status


def baseline(most_buses: int = MOST_BUSES) -> None:
    header("Conditions", "Cases", "Same cost", "Both infeasible", "Differ", "Seconds", "Slowest")
    differences = []
    for suffix, label in CONDITIONS.items():
        agreed, seconds = [], {}
        for name, buses, printed in published():
            if buses <= most_buses and name.partition("__")[2] == suffix:
                problem, started = pglib_cases.load(name), time.perf_counter()
                result = dedkit.solve(problem)
                seconds[name] = time.perf_counter() - started
                if as_printed(result) == printed:
                    agreed.append(printed)
                else:
                    found = f"{result.cost:,.2f}" if result.cost else result.status
                    differences.append((f"`{name}`", printed, found, CAUSES.get(name, "unknown")))
        slowest, infeasible = max(seconds, key=seconds.__getitem__), agreed.count("inf.")
        counts = len(seconds), len(agreed) - infeasible, infeasible, len(seconds) - len(agreed)
        row(
            label, *counts, f"{sum(seconds.values()):.0f}", f"`{slowest}`, {seconds[slowest]:.1f} s"
        )
    if differences:
        print()
        header("Case", "BASELINE.md", "dedkit", "Cause")
    for cells in differences:
        row(*cells)


def small_baseline() -> None:
    baseline(most_buses=1000)


def costs() -> None:
    header("Case", "MATPOWER model", "PGLib model", "The day", "Largest difference", "All proven")
    with Path(__file__).with_name("grid_costs.csv").open(encoding="utf-8") as file:
        for name, *known in list(csv.reader(file))[1:]:
            problems = [pglib_cases.load(name, model) for model in ("matpower", "pglib")]
            problems += [pglib_cases.day(problems[1])] if known[2] else []
            results = [dedkit.solve(problem) for problem in problems]
            found = [result.cost or float("nan") for result in results]
            error = max(abs(cost / float(k) - 1) for cost, k in zip(found, known, strict=False))
            cells = [*(f"{cost:,.2f}" for cost in found), ""][:3]
            proven = all(result.status == "optimal" for result in results)
            row(f"`{name}`", *cells, f"{error:.0e}", "yes" if proven else "no")


if __name__ == "__main__":
    run_parts(__doc__, costs, small_baseline, baseline)
