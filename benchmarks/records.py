"""Try to beat the records, keep any better schedule or bound, and rewrite docs/records.md's table.

Every solve starts from nothing: a stored record is only ever compared with.
"""

import argparse
import csv
from pathlib import Path

from common import percent

import dedkit
from instances.catalogue import case_names, published_costs

FOLDER = Path(__file__).with_name("records")
BOUNDS = FOLDER / "bounds.csv"
PAGE = Path(__file__).parents[1] / "docs" / "records.md"
HEADER = "| Case | Cost | Lower bound | Gap | Published |\n|---|--:|--:|--:|--:|\n"


def read_bounds() -> dict[str, float]:
    with BOUNDS.open(encoding="utf-8") as file:
        return {line["case"]: float(line["lower_bound"]) for line in csv.DictReader(file)}


def keep_if_better(name: str, result: dedkit.Result) -> None:
    path, bounds = FOLDER / f"{name}.csv", read_bounds()
    if not path.exists() or result.cost < dedkit.check(name, path).cost:
        result.save(path)
    bounds[name] = max(result.lower_bound, bounds.get(name, result.lower_bound))
    lines = "".join(f"{case},{bound!r}\n" for case, bound in sorted(bounds.items()))
    BOUNDS.write_text("case,lower_bound\n" + lines, encoding="utf-8")


def table() -> str:
    lines, published, bounds = [], published_costs(), read_bounds()
    for name in case_names():
        cost = dedkit.check(name, FOLDER / f"{name}.csv").cost
        bound = min(bounds[name], cost)
        figure = f"{published[name].cost:,.12g}" if name in published else ""
        gap = percent(1 - bound / cost)
        lines.append(f"| `{name}` | {cost:,.4f} | {bound:,.4f} | {gap} | {figure} |\n")
    return HEADER + "".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=case_names())
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    for name in given.cases:
        result = dedkit.solve(name, given.method, given.seed, given.seconds, gap=1e-8)
        print(name, result, flush=True)
        keep_if_better(name, result)
    introduction = PAGE.read_text(encoding="utf-8").partition(HEADER)[0]
    PAGE.write_text(introduction + table(), encoding="utf-8")


if __name__ == "__main__":
    main()
