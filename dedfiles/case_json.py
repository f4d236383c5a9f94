"""The JSON case format."""

from pathlib import Path
from typing import Any

from dedfiles.atomic import PathLike, write_text
from dedfiles.documents import dump_document, read_document, without_version
from dedmodel.data.problem import Problem
from dedmodel.errors import located

FORMAT_VERSION = 1


def case_from_document(document: dict[str, Any]) -> Problem:
    return Problem(**without_version(document, FORMAT_VERSION))


def case_to_document(problem: Problem) -> dict[str, Any]:
    fields = problem.model_dump(mode="json", exclude_defaults=True)
    return {"format_version": FORMAT_VERSION, **fields}


def read_case(path: Path) -> Problem:
    """The case in a case file, or the one that a saved result carries."""
    with located(path):
        document = read_document(path)
        embedded = document.get("problem")
        return case_from_document(embedded if isinstance(embedded, dict) else document)


def write_case(problem: Problem, path: PathLike) -> None:
    write_text(path, dump_document(case_to_document(problem)))
