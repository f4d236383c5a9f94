"""Which table each sheet of a workbook, or each file of a folder, is."""

import difflib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from dedfiles.cells import delimited, workbook
from dedfiles.cells.grid import Grid, is_number, text_of
from dedfiles.faults import attempt, report, stop_at_faults
from dedfiles.tables.choices import IGNORE, TITLE, Choices, option
from dedfiles.tables.labels.fields import lexicon, word_list, words_of
from dedfiles.tables.labels.headings import Heading, squashed
from dedfiles.tables.recognition import fields_in
from dedfiles.tables.spare import bears
from dedmodel.errors import InputError, note, warn

SUFFIXES = (*workbook.SUFFIXES, *delimited.SUFFIXES)

_TELLING = {"units": {"p_max", "capacity"}, "demand": {"demand"}}  # a header with one of these
_DESCRIPTIVE = {"name", "id", "index", "bus", "area", "fuel", *"abcdef"}


def read_grids(path: Path, choices: Choices) -> dict[str, Grid]:
    """The tables of a folder or a workbook by kind. A lone table is that of the units."""
    if path.is_dir():
        grids = _by_kind(path, _files(path, choices), choices)
    elif path.suffix.lower() in workbook.SUFFIXES:
        grids = _by_kind(path, workbook.read_workbook(path, kind_of), choices)
    else:
        return {"units": delimited.read_delimited(path, "units")}
    if "units" not in grids:
        stop_at_faults()
        wanted = "file units.csv" if path.is_dir() else "sheet 'units'"
        fix = _fix("NAME", "units")
        raise InputError(f"{path}: there is no {wanted}; name the table of units with {fix}")
    for grid in (grid for kind, grid in grids.items() if not grid.rows and kind != "units"):
        grid.notice("is empty, and was left out")
    return {kind: grid for kind, grid in grids.items() if grid.rows or kind == "units"}


def read_demand_grid(path: Path, choices: Choices) -> Grid:
    """The demand in a file of its own, or in the sheet 'demand' of a workbook."""
    if path.suffix.lower() not in workbook.SUFFIXES:
        return delimited.read_delimited(path)
    sheets = workbook.read_workbook(path)
    shown = {title: grid for title, grid in sheets.items() if not grid.hidden}
    for titles in (
        [title for title in sheets if choices.of_title(title) == "demand"],
        [title for title in shown if len(shown) == 1 or kind_of(title) == "demand"],
        [title for title, grid in shown.items() if _looks_like(grid, choices) == "demand"],
    ):
        if len(titles) == 1:
            return sheets[titles[0]]
    raise InputError(f"{path}: name the sheet of demand with {_fix('NAME', 'demand')}")


def table_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot read: {error.strerror}") from None
    return [f for f in files if f.suffix.lower() in delimited.SUFFIXES and f.name[0] not in ".~"]


def kind_of(title: str) -> str | None:
    stem = title.rpartition(".")[0] if title.lower().endswith(delimited.SUFFIXES) else title
    return None if title.startswith("#") else _titles().get(squashed(stem))


@cache
def _titles() -> dict[str, str]:
    tables = lexicon()["tables"].items()
    return {key: kind for kind, others in tables for key in (squashed(kind), *others.split())}


def _files(folder: Path, choices: Choices) -> dict[str, Grid]:
    grids = {}
    for file in table_files(folder):
        kind = choices.of_title(file.name) or kind_of(file.name)
        grids[file.name] = Grid(str(file), [], [], [])
        if kind != IGNORE and not file.name.startswith("#"):
            try:
                grids[file.name] = delimited.read_delimited(file, kind)
            except InputError:
                if kind:  # any other file may be anything
                    raise
    return grids


def _by_kind(path: Path, grids: Mapping[str, Grid], choices: Choices) -> dict[str, Grid]:
    asked = {title: kind for title in grids if (kind := choices.of_title(title))}
    rest = {title: grid for title, grid in grids.items() if title not in asked}
    shown = {title: grid for title, grid in rest.items() if not grid.hidden}
    kinds = {t: k for t in shown if (k := kind_of(t)) and k not in asked.values()} | asked
    for kind in _TELLING:
        untitled = [title for title in shown if title not in kinds and title[0] != "#"]
        likely = [title for title in untitled if _looks_like(grids[title], choices) == kind]
        likely = likely or (untitled if kind == "units" and len(rest) == 1 else [])
        if kind not in kinds.values() and len(likely) == 1:
            kinds[likely[0]] = kind
            if len(grids) > 1:
                note(f"{path}: read {likely[0]!r} as the table of {kind}")
    chosen: dict[str, str] = {}
    for title, kind in kinds.items():
        if kind != IGNORE and chosen.setdefault(kind, title) != title:
            both = f"{chosen[kind]!r} and {title!r} both give the {kind}"
            report(InputError(f"{path}: {both}; leave one out with {_fix(title, IGNORE)}"))
    ignored = []
    for title in (title for title in rest if title not in kinds):
        with attempt():
            _refuse_if_needed(path, title, grids[title], chosen, choices)
            ignored.append(repr(title) + " (hidden)" * grids[title].hidden)
    if ignored:
        warn(f"{path}: ignored {', '.join(ignored[:20])}: not a table of a case")
    return {kind: grids[title] for kind, title in chosen.items()}


def _looks_like(grid: Grid, choices: Choices) -> str | None:
    found = (kind for kind, fields in _TELLING.items() if fields & fields_in(grid, kind, choices))
    return next(found, None)


def _refuse_if_needed(
    path: Path, title: str, grid: Grid, chosen: Mapping[str, str], choices: Choices
) -> None:
    """A table that was not used, but whose title or header shows that it may bear on the case."""
    stem = title.rpartition(".")[0] if path.is_dir() else title
    absent = [key for key, kind in _titles().items() if kind not in chosen]
    near = difflib.get_close_matches(squashed(stem), absent, 1, 0.82)
    has_numbers = any(is_number(cell) for row in grid.rows[:100] for cell in row)
    headings = map(
        Heading.of,
        (stem, *(cell for row in grid.rows[:3] for cell in row[:50] if len(text_of(cell)) < 40)),
    )
    kind = _titles()[near[0]] if near else ""
    is_input = has_numbers and title[0] != "#" and not words_of(stem) & word_list("outputs")
    if grid.hidden and kind_of(title) not in (None, *chosen) and len(grid.rows) > 1:
        reason = f"the sheet {title!r} is hidden, so it may be out of date"
    elif grid.hidden or kind_of(title) or not is_input:
        return
    elif near:
        reason = f"unknown table {title!r}; did you mean {kind!r}?"
    elif any(map(bears, headings)) or fields_in(grid, "units", choices) - _DESCRIPTIVE:
        reason = f"the table {title!r} is not known, and may bear on the dispatch"
    else:
        return
    fixes = f"To leave it out, give {_fix(title, IGNORE)}, or put a table's name in place of ignore"
    if kind:
        fixes = f"To read it, give {_fix(title, kind)}; to leave it out, give {_fix(title, IGNORE)}"
    raise InputError(f"{path}: {reason}{'' if reason[-1] == '?' else '.'} {fixes}")


def _fix(title: str, kind: str) -> str:
    return option(f"{TITLE}:{title}", kind)
