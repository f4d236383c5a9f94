"""The bundled cases by name, and the costs that the literature gives for them."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from dedfiles.case_json import read_case
from dedmodel.data.problem import Problem
from dedmodel.data.tiling import tile
from dedmodel.errors import unknown

_FOLDER = Path(__file__).parent
_COPIES_OF_DED10 = {"ded30": 3, "ded100": 10, "ded500": 50}


class PublishedCost(NamedTuple):
    cost: float
    source: str
    # What the paper's own schedule costs on our data, if that is far from the printed cost. The
    # two then come from different cost functions, and no saving can be claimed against `cost`.
    repriced: float | None = None


def case_names() -> list[str]:
    """Static cases first, then by number of units."""
    names = [path.stem for path in (_FOLDER / "cases").glob("*.json")] + list(_COPIES_OF_DED10)
    return sorted(names, key=lambda name: (name[0] != "e", int(re.findall(r"\d+", name)[0]), name))


def load_case(name: str) -> Problem:
    if name not in case_names():
        raise unknown("case", name, case_names())
    if copies := _COPIES_OF_DED10.get(name):
        notes = f"{copies} copies of ded10, with demand scaled alike."
        return tile(load_case("ded10"), copies).replace(name=name, notes=notes)
    return read_case(_FOLDER / "cases" / f"{name}.json")


def published_costs() -> dict[str, PublishedCost]:
    with (_FOLDER / "published_costs.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["case"]: PublishedCost(
                float(row["published_cost"]),
                row["published_by"],
                float(row["repriced"]) if row["repriced"] else None,
            )
            for row in csv.DictReader(file)
        }


def is_bundled(problem: Problem) -> bool:
    """Whether this is the bundled case of its name, with nothing changed."""
    known = problem.name in case_names()
    return known and problem.model_dump() == load_case(problem.name).model_dump()


def published_cost_of(problem: Problem) -> PublishedCost | None:
    return published_costs().get(problem.name) if is_bundled(problem) else None
