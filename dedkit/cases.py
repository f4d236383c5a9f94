"""Loading and saving problems."""

from pathlib import Path

from dedmodel.data.problem import Problem
from dedmodel.files.atomic import PathLike
from dedmodel.files.case_json import read_case, write_case
from instances.catalogue import load_case

Case = Problem | PathLike


def load(case: PathLike, *, demand: object = None, abc: str | None = None) -> Problem:
    """Load a bundled case by name, or a case file."""
    path = Path(case)
    return read_case(path) if path.suffix else load_case(str(case))


def save(problem: Problem, path: PathLike) -> None:
    write_case(problem, path)


def as_problem(case: Case) -> Problem:
    """Let every public function take a name or a path in place of a `Problem`."""
    return case if isinstance(case, Problem) else load(case)
