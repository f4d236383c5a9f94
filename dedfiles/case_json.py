"""The JSON case format."""

from pathlib import Path
from typing import Any

from dedfiles.atomic import PathLike, write_text
from dedfiles.documents import dump_document, read_document, without_version
from dedmodel.data.problem import Problem
from dedmodel.errors import located

FORMAT_VERSION = 2


def case_from_document(document: dict[str, Any]) -> Problem:
    return Problem(**without_version(document, FORMAT_VERSION))


def case_to_document(problem: Problem) -> dict[str, Any]:
    """In the oldest version of the format that can hold the problem."""
    stated = set(problem.stated) - {"contingencies"}
    fields = problem.model_dump(mode="json", exclude_defaults=True, include=stated)
    if listed := problem.contingencies:
        fields["contingencies"] = listed if isinstance(listed, str) else list(listed)
    return {"format_version": problem.format_version, **fields}


def read_fields(path: Path) -> dict[str, Any]:
    """The fields of the case in a case file, or of the one that a saved result carries."""
    with located(path):
        document = read_document(path)
        embedded = document.get("problem")
        return without_version(embedded if isinstance(embedded, dict) else document, FORMAT_VERSION)


def read_case(path: Path) -> Problem:
    fields = read_fields(path)
    with located(path):
        return Problem(**fields)


def write_case(problem: Problem, path: PathLike) -> None:
    write_text(path, dump_document(case_to_document(problem)))
