"""A whole case from its tables: the sheets of a workbook, or the CSV files of a folder."""

import difflib
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from dedfiles.case_json import FORMAT_VERSION
from dedfiles.cells import delimited, workbook
from dedfiles.cells.grid import Grid, is_number, text_of
from dedfiles.documents import without_version
from dedfiles.tables.labels import headings
from dedfiles.tables.labels.headings import Heading
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.loss import read_loss
from dedfiles.tables.periods import Profile, read_demand, read_renewables
from dedfiles.tables.table import Table
from dedfiles.tables.units import read_units
from dedmodel.data.group import Group
from dedmodel.errors import InputError, InputWarning, located, unknown

SUFFIXES = (*workbook.SUFFIXES, *delimited.SUFFIXES)


def read_grids(path: Path) -> dict[str, Grid]:
    """The tables of a folder or a workbook by kind. A lone table is that of the units."""
    if path.is_dir():
        files = table_files(path)
        chosen = _by_kind(path, (file.name for file in files), lambda name: Path(name).stem)
        grids = {kind: delimited.read_delimited(path / name, kind) for kind, name in chosen.items()}
    elif path.suffix.lower() in workbook.SUFFIXES:
        sheets = workbook.read_workbook(path, kind_of)
        grids = _sheets_by_kind(path, sheets)
    else:
        return {"units": delimited.read_delimited(path, "units")}
    if "units" not in grids:
        wanted = "file units.csv" if path.is_dir() else "sheet 'units'"
        raise InputError(f"{path}: there is no {wanted}")
    return {kind: grid for kind, grid in grids.items() if grid.rows or kind == "units"}


def table_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot read: {error.strerror}") from None
    return [f for f in files if f.suffix.lower() in delimited.SUFFIXES and f.name[0] not in ".~"]


def kind_of(title: str) -> str | None:
    return headings.TABLES.get(Heading.of(title).key)


def read_profile(path: Path) -> Profile:
    """The demand in a file of its own, or in the sheet 'demand' of a workbook."""
    if path.suffix.lower() not in workbook.SUFFIXES:
        return read_demand(delimited.read_delimited(path, "demand"))
    sheets = workbook.read_workbook(path, kind_of)
    titles = [title for title in sheets if len(sheets) == 1 or kind_of(title) == "demand"]
    if len(titles) != 1:
        raise InputError(f"{path}: the workbook needs one sheet named 'demand'")
    return read_demand(sheets[titles[0]])


def case_fields(
    grids: Mapping[str, Grid], profile: Profile | None, order: str | None
) -> dict[str, Any]:
    """The fields of a `Problem`. A `profile` takes the place of the tables' own demand."""
    fields = _settings(grids["case"]) if "case" in grids else {}
    if "demand" in grids:
        own = read_demand(grids["demand"])
        with located(grids["demand"].place):
            if own.reserve and "reserve" in fields:
                raise InputError("reserve is given both here and in the table 'case'")
            own = own.lasting(fields["period_hours"]) if "period_hours" in fields else own
        fields = with_profile(fields, own)
    if profile:
        fields = with_profile(fields, profile)
    fields["units"] = read_units(grids, order, fields.get("period_hours", 1.0))
    names = UnitNames(unit.name for unit in fields["units"])
    if "loss" in grids:
        fields["loss"] = read_loss(grids["loss"], names)
    if "groups" in grids:
        fields["groups"] = _groups(grids["groups"], names)
    if "renewables" in grids:
        fields["renewables"] = read_renewables(grids["renewables"])
    return fields


def with_profile(fields: Mapping[str, Any], profile: Profile) -> dict[str, Any]:
    changed = {**fields, "demand": profile.demand, "period_labels": profile.timeline.labels}
    if profile.reserve:
        changed["reserve"] = profile.reserve
    if profile.timeline.hours:
        changed["period_hours"] = profile.timeline.hours
    return changed


def _sheets_by_kind(path: Path, sheets: dict[str, Grid]) -> dict[str, Grid]:
    if "units" not in map(kind_of, sheets):
        tables = {title: Table.find(grid, headings.UNITS) for title, grid in sheets.items()}
        fleets = [t for t, table in tables.items() if table and not kind_of(t)]
        fleets = fleets or (list(sheets) if len(sheets) == 1 else [])
        if len(fleets) == 1:
            sheets = {"units" if t == fleets[0] else t: grid for t, grid in sheets.items()}
    return {kind: sheets[title] for kind, title in _by_kind(path, sheets, str).items()}


def _by_kind(path: Path, titles: Iterable[str], stem: Callable[[str], str]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    others = []
    for title in titles:
        if (kind := kind_of(stem(title))) is None:
            others.append(title)
        elif chosen.setdefault(kind, title) != title:
            raise InputError(f"{path}: {chosen[kind]!r} and {title!r} both give the {kind}")
    absent = [key for key, kind in headings.TABLES.items() if kind not in chosen]
    for title in others:
        key = Heading.of(stem(title)).key
        if not title.startswith("#") and (near := difflib.get_close_matches(key, absent, 1, 0.82)):
            raise InputError(
                f"{path}: unknown table {title!r}; did you mean {headings.TABLES[near[0]]!r}? "
                f"(To ignore it, name it '#{title}'.)"
            )
    if others:
        listed = ", ".join(map(repr, others[:20]))
        warnings.warn(
            f"{path}: ignored {listed}: not a table of a case", InputWarning, stacklevel=2
        )
    return chosen


def _settings(grid: Grid) -> dict[str, Any]:
    """The table of keys and values. What stands above its first key is a title or a header."""
    fields: dict[str, Any] = {}
    if len(grid.column_numbers) < 2:
        raise grid.error("needs two columns, the keys and their values")
    keys, values = (1, 0) if Heading.of(grid.rows[0][0]).key == "value" else (0, 1)
    started = False
    for row, cells in enumerate(grid.rows):
        label, value = cells[keys], cells[values]
        heading = Heading.of(label)
        field = headings.SETTINGS.get(heading.key)
        started = started or field is not None or is_number(value)
        if value is None or not started:
            continue
        if field is None:
            known = dict.fromkeys(headings.SETTINGS.values())
            raise grid.error(str(unknown("key", text_of(label), known)), row)
        if field in fields:
            raise grid.error(f"{field} is given twice", row)
        if heading.measure not in ("", "h", "mw"):
            raise grid.error(f"state {field} in hours or MW, not {heading.measure!r}", row)
        is_text = field in ("name", "source", "notes")
        fields[field] = text_of(value) if is_text else grid.number(row, values, field)
        if field == "period_hours" and fields[field] <= 0:
            raise grid.error("should be greater than 0", row, values, field)
        if field == "format_version" and fields[field].is_integer():
            fields[field] = int(fields[field])
    with located(grid.place):
        return without_version(fields, FORMAT_VERSION)


def _groups(grid: Grid, names: UnitNames) -> list[Group]:
    table = Table.read(grid, headings.GROUPS, ("name", "units"))
    table.dismiss_spare_columns(headings.GROUPS, {"limit|cap": ("p_max", "head it p_max.")})
    groups = []
    for name, rows in table.rows_by_name("name").items():
        members = []
        for row in rows:
            with located(table.grid.where(row, table.columns["units"])):
                members += _members(table.text(row, "units"), names)
        bounds = table.shared(rows, ("p_min", "p_max"))
        with located(f"{table.grid.where(rows[0])}: group {name!r}"):
            groups.append(Group(name=name, units=tuple(members), **bounds))
    return groups


def _members(text: str, names: UnitNames) -> list[str]:
    """One unit, or several with commas, semicolons or spaces between them."""
    if text in names:
        return [text]
    parts = [part.strip() for part in re.split(r"[,;|+]", text) if part.strip()]
    words = ([part] if names.named(part) is not None else part.split() for part in parts)
    return [names.find(word) for each in words for word in each]
