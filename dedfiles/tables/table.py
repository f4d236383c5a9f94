"""The rows and columns of one table, read by field."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from dedfiles.cells.grid import Grid, text_of
from dedfiles.faults import any_faults, report
from dedfiles.tables.choices import IGNORE, Choice, Choices, without_rows
from dedfiles.tables.column import NAN, Bases, Column, Values
from dedfiles.tables.labels.fields import fields_of
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.missing import report_headless, report_missing
from dedfiles.tables.recognition import ADDING
from dedfiles.tables.spare import account_for
from dedmodel.errors import InputError, note

R = TypeVar("R")


@dataclass
class Table:
    kind: str
    grid: Grid
    columns: list[Column]
    rows: list[int]  # of the grid, below the header
    choices: Choices
    merit: float = 0
    remarks: Sequence[int] = ()  # the grid's rows of titles, comments and footnotes
    period_hours: float | None = None

    def __contains__(self, field: str) -> bool:
        return bool(self.all(field))

    def __getitem__(self, field: str) -> Column:
        return self.all(field)[0]

    def all(self, *fields: str) -> list[Column]:
        return [c for c in self.columns if c.field and c.field.name in fields]

    def spare(self) -> list[Column]:
        return [column for column in self.columns if column.is_spare]

    def assign(self, column: Column, field: str) -> None:
        column.field = fields_of(self.kind)[field]
        column.measure = column.measure or column.heading.measure

    def apply(self, column: Column, choice: Choice) -> None:
        choice.used = column.chosen = True
        column.set_aside = choice.field == IGNORE
        column.measure, column.fallback = choice.measure, choice.fallback
        column.number = choice.number
        if not column.set_aside:
            self.assign(column, choice.field)

    def release(self, *columns: Column) -> None:
        """These columns turn out to say nothing that is needed."""
        for column in columns:
            column.release()

    def unassign(self, *columns: Column) -> None:
        """These columns are not what their headings seemed to say, and are judged as spare."""
        for column in columns:
            column.field = None

    def withdraw(self, *columns: Column) -> None:
        """These columns were reported, and are read no further."""
        for column in columns:
            column.release(refused=True)

    def with_rows(self, positions: Sequence[int]) -> "Table":
        rows = [self.rows[position] for position in positions]
        return replace(self, rows=rows, columns=[replace(c, rows=rows) for c in self.columns])

    def texts(self, field: str) -> list[str]:
        return self[field].texts if field in self else [""] * len(self.rows)

    def numbers(self, field: str, bases: Bases | None = None, *, required: bool = False) -> Values:
        """The field in each row, summed over its columns."""
        parts = [c.numbers(bases, self.period_hours, required=required) for c in self.all(field)]
        if len(parts) > 1:
            return [total(values) for values in zip(*parts, strict=True)]
        return parts[0] if parts else [NAN if required else None] * len(self.rows)

    def flags(self, field: str) -> list[bool | None]:
        return self[field].flags() if field in self else [None] * len(self.rows)

    def buses(self, names: UnitNames | None) -> list[str | float | None]:
        """Each row's bus. Without buses in the case, such columns only describe the rows."""
        columns = [column for column in self.all("bus") + self.all("area") if column.filled]
        self.unassign(*(c for c in self.all("bus", "area") if not names or c not in columns[:1]))
        if not (names and columns):
            return [None] * len(self.rows)
        return [
            found[0] if found else NAN
            for found in self.owners(columns[0].role, names, repeat=self.kind == "renewables")
        ]

    def in_service(self, rows: Sequence[dict[str, Any]]) -> list[tuple[int, dict[str, Any]]]:
        """The rows with their places, less those that a column of status takes out."""
        flags = self.flags("on")
        if count := flags.count(False):
            note(f"{self.grid.place}: left out {count:,} out of service")
        return [(row, fields) for row, fields in enumerate(rows) if flags[row] is not False]

    def shared(self, rows: Sequence[int], fields: Sequence[dict[str, Any]]) -> dict[str, Any]:
        """The fields that several rows have in common, each given once or repeated."""
        values: dict[str, Any] = {}
        for row in rows:
            for field, value in fields[row].items():
                if values.setdefault(field, value) != value and not _is_faulty(
                    [value, values[field]]
                ):
                    column = self.all(field, "area")[0]
                    raise column.error(f"{value} differs from {values[field]} above", row)
        return values

    def owners(
        self, field: str, names: UnitNames | None = None, *, repeat: bool = True
    ) -> list[Sequence[str]]:
        """The names that each row stands for. An empty cell may `repeat` the one above it."""
        above = ""

        def read(cell: Any, row: int) -> Sequence[str]:
            nonlocal above
            if not (above := text_of(cell) or above * repeat):
                raise InputError("the cell is empty")
            return [above] if names is None else names.find(above)

        return self[field].each(read, ()) if field in self else [()] * len(self.rows)

    def require(self, *fields: str) -> bool:
        """Report the fields that no column gives, among these or else the required ones."""
        known = fields_of(self.kind)
        wanted = fields or [name for name, field in known.items() if field.default == "required"]
        absent = [field for field in wanted if field not in self]
        if absent and not self.merit and self.grid.rows and not self.all(*known):
            report_headless(self.columns, wanted)
            self.withdraw(*self.columns)
            return False
        for field in absent:
            report_missing(field, self.columns, self.absent())
        return not absent

    def finish(self) -> None:
        """Refuse each unused column that may bear on the dispatch, and say how all were read."""
        if rest := self.choices.for_the_rest(self.kind):
            for column in self.spare():
                self.apply(column, rest)
        account_for(self.columns, self.absent())

    def take_the_rest(self) -> None:
        """Give the columns that stand for nothing to the field that "*" names, if one does."""
        if (rest := self.choices.for_the_rest(self.kind)) and rest.field != IGNORE:
            for column in self.spare():
                if column.holds("number"):
                    self.apply(column, rest)

    def refuse_rows(self, rows: Sequence[int], reason: str) -> None:
        """Report these rows of the grid, at the first of them."""
        fix = without_rows(self.kind, self.grid, rows)
        which = "it" if len(rows) == 1 else f"all {len(rows):,} such rows"
        report(self.grid.error(f"{reason}. To leave {which} out, give {fix}", rows[0]))

    def records(
        self, make: Callable[..., R], rows: Iterable[tuple[int, dict[str, Any]]], kind: str
    ) -> list[R]:
        """A record from each row's fields, less the rows whose faults are already reported."""
        records = []
        for row, fields in rows:
            try:
                records.append(make(**fields))
            except InputError as error:
                if not (any_faults() and _is_faulty(fields)):
                    name = f"{kind} {fields['name']!r}: " if fields.get("name") else ""
                    report(self.grid.error(f"{name}{error}", self.rows[row]))
        return records

    def absent(self) -> list[str]:
        given = {column.field.name for column in self.columns if column.field}
        return [field for field in fields_of(self.kind) if field not in given or field in ADDING]


def _is_faulty(value: Any) -> bool:
    """Whether a NaN, which stands for a cell that was reported, lies anywhere inside."""
    if isinstance(value, dict | list | tuple):
        return any(map(_is_faulty, value.values() if isinstance(value, dict) else value))
    return bool(value != value)


def total(values: Sequence[float | None]) -> float | None:
    """The sum of the values that are given, if any is."""
    given = [value for value in values if value is not None]
    return sum(given) if given else None


def by_row(**columns: Sequence[Any]) -> list[dict[str, Any]]:
    """Each row's fields, without those that it leaves to their defaults."""
    return [
        {field: value for field, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]
