"""The table "case": a key and its value in each row."""

from typing import Any

from dedfiles.case_json import FORMAT_VERSION
from dedfiles.cells.grid import Grid, is_number, text_of
from dedfiles.documents import without_version
from dedfiles.faults import attempt
from dedfiles.tables.choices import IGNORE, Choices, option
from dedfiles.tables.labels.fields import Field, fields_of
from dedfiles.tables.labels.headings import Heading, squashed
from dedfiles.tables.labels.measures import conversion
from dedmodel.errors import located, unknown


def read_settings(grid: Grid, choices: Choices) -> dict[str, Any]:
    """What stands above the first key is a title or a header."""
    fields: dict[str, Any] = {}
    if len(grid.column_numbers) < 2:
        raise grid.error("needs two columns, the keys and their values")
    keys, values = (1, 0) if Heading.of(grid.rows[0][0]).key == "value" else (0, 1)
    started = False
    for row, cells in enumerate(grid.rows):
        heading, value = Heading.of(cells[keys]), cells[values]
        field, measure = _meaning(heading)
        if choice := choices.of("case", heading):
            choice.used, measure = True, choice.measure or heading.measure
            field = fields_of("case").get(choice.field)
        started = started or field is not None or is_number(value)
        if value is None or not started or (choice and choice.field == IGNORE):
            continue
        with attempt():
            if field is None:
                fault = unknown("key", heading.text, fields_of("case"))
                raise grid.error(
                    f"{fault} (To leave it out, give {option(heading.text, IGNORE)})", row
                )
            if field.name in fields:
                raise grid.error(f"{field.name} is given twice", row)
            fields[field.name] = _value(grid, row, values, field, measure)
    choices.trusted = "format_version" in fields
    with located(grid.place):
        return without_version(fields, FORMAT_VERSION)


def _meaning(heading: Heading) -> tuple[Field | None, str]:
    """Keys are few and dedkit's own, so they must be spelt out."""
    for field in fields_of("case").values():
        spellings = set(map(squashed, (field.name, *field.headings)))
        if squashed(heading.text) in spellings:
            return field, ""
        if {heading.key, squashed(heading.name)} & spellings:
            return field, heading.measure
    return None, ""


def _value(grid: Grid, row: int, column: int, field: Field, measure: str) -> Any:
    if field.kind == "text":
        return text_of(grid.rows[row][column])
    value = grid.number(row, column, field.name)
    if measure:
        with located(grid.where(row)):
            factor, share_of = conversion(measure, field.measure, None)
        if share_of:
            raise grid.error(f"state {field.name} in {field.measure}, not {measure!r}", row)
        value *= factor
    if field.name == "period_hours" and value <= 0:
        raise grid.error("should be greater than 0", row, column, field.name)
    return int(value) if field.name == "format_version" and value.is_integer() else value
