"""A grid with its header found, so that cells can be read by field."""

import difflib
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from dedfiles.cells.grid import TITLE_ROWS, Cell, Grid, is_number, text_of
from dedfiles.tables.labels.headings import TOTALS, Heading, Vocabulary
from dedfiles.tables.labels.measures import factor
from dedmodel.errors import InputError, located

_DASHES = ("-", "--", "\u2013", "\u2014")
_NONE = ("n/a", "na", "none", "null")
_REMARK = re.compile(r"[#*]\s|\*|(notes?|sources?|generated|exported)\b|\D\S*( +\S+){3}", re.I)
_MEASURE = re.compile(r"[(\[].*[)\]]|[kmg]w|%|p\.?u\.?|[$€£h-]|[^\d/]+/\S+", re.IGNORECASE)


@dataclass
class Table:
    grid: Grid
    headings: list[Heading]
    columns: dict[str, int]  # by field
    rows: list[int]  # of the grid, below the header
    period_hours: float = 1.0

    @classmethod
    def find(cls, grid: Grid, known: Vocabulary, least: int = 2) -> "Table | None":
        """The table under the row, or beside the column, that names the most fields."""
        candidates = [
            (len({known.get(Heading.of(cell).key) for cell in row[:200]} - {None}), view, number)
            for view in (grid, grid.turned())
            for number, row in enumerate(view.rows[:TITLE_ROWS])
        ]
        # Among equals, one with numbers next to it is the header, and the other a title.
        count, view, top = max(
            candidates, key=lambda c: (c[0], _has_numbers(c[1], c[2] + 1)), default=(0, grid, 0)
        )
        return cls.under(view, top, known) if count >= least else None

    @classmethod
    def read(cls, grid: Grid, known: Vocabulary, required: Sequence[str]) -> "Table":
        table = cls.find(grid, known)
        if table is None:
            raise grid.error(f"found no header; it needs the columns {', '.join(required)}")
        table.require(required, known)
        return table

    @classmethod
    def under(cls, grid: Grid, top: int, known: Vocabulary) -> "Table":
        header = grid.rows[top]
        headings = [Heading.of(cell) for cell in header]
        rows = [k for k in range(top + 1, len(grid.rows)) if grid.rows[k] != header]
        if rows and _holds_measures(grid.rows[rows[0]]):
            measures = (text_of(cell).strip("()[]-") for cell in grid.rows[rows.pop(0)])
            headings = [
                Heading.of(f"{heading.text} ({measure})") if measure else heading
                for heading, measure in zip(headings, measures, strict=True)
            ]
        columns: dict[str, int] = {}
        for column, heading in enumerate(headings):
            field = known.get(heading.key)
            if field is None or is_set_aside(heading):
                continue
            if field in columns:
                first = headings[columns[field]].text
                raise grid.error(f"{first!r} and {heading.text!r} both give {field}", top, column)
            columns[field] = column
        return cls(grid, headings, columns, [k for k in rows if not _is_remark(grid, k)])

    def require(self, fields: Sequence[str], known: Vocabulary) -> None:
        for field in fields:
            if field not in self.columns:
                for column in self.spare_columns():
                    self._refuse_misspelling(column, known)
                listed = ", ".join(repr(h.text) for h in self.headings[:20] if h.text)
                raise self.grid.error(f"there is no column {field!r} among {listed}")

    def cell(self, row: int, field: str) -> Cell:
        return self.grid.rows[row][self.columns[field]] if field in self.columns else None

    def text(self, row: int, field: str) -> str:
        return text_of(self.cell(row, field))

    def number(self, row: int, field: str) -> float:
        column = self.columns[field]
        return self.grid.number(row, column, self.headings[column].text) * self.factor(field)

    def has(self, row: int, field: str) -> bool:
        cell = self.cell(row, field)
        if not isinstance(cell, str):
            return cell is not None
        # "n/a" may well mean "no limit", but a cost that is not available is not zero.
        return cell not in _DASHES and (field in ("c0", "c1", "c2") or cell.casefold() not in _NONE)

    def numbers(self, row: int, fields: Collection[str]) -> dict[str, float]:
        """Those of the fields that the row fills in."""
        return {field: self.number(row, field) for field in fields if self.has(row, field)}

    def shared(self, rows: Sequence[int], fields: Collection[str]) -> dict[str, float]:
        """The numbers that several rows have in common, each given once or repeated."""
        values: dict[str, float] = {}
        for row in rows:
            for field, value in self.numbers(row, fields).items():
                if values.setdefault(field, value) != value:
                    raise self.error(f"{value:g} differs from {values[field]:g} above", row, field)
        return values

    def factor(self, field: str) -> float:
        column = self.columns[field]
        if not (measure := self.headings[column].measure):
            return 1.0
        with located(self.grid.where(None, column, self.headings[column].text)):
            return factor(field, measure, self.period_hours)

    def rows_by_name(self, field: str) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        spellings: dict[str, str] = {}
        for row, name in self.owners(field):
            other = spellings.setdefault(Heading.of(name).key, name)
            if other != name and name not in rows:
                self.grid.notice(f"{name!r} and {other!r} are taken as different names", row)
            rows.setdefault(name, []).append(row)
        return rows

    def drop_totals(self, label: str, summed: str) -> None:
        """Leave out a last row called "Total", unless its figure shows that it is no sum."""
        if len(self.rows) < 2 or Heading.of(self.cell(self.rows[-1], label)).key not in TOTALS:
            return
        *others, last = self.rows
        total = sum(self.number(row, summed) for row in others)
        if not self.has(last, summed) or math.isclose(
            self.number(last, summed), total, rel_tol=1e-3
        ):
            self.grid.notice("ignored the row of totals", self.rows.pop())

    def owners(self, field: str) -> Iterator[tuple[int, str]]:
        """Each row with the name in `field`. An empty cell repeats the name above it."""
        name = ""
        for row in self.rows:
            name = self.text(row, field) or name
            if not name:
                raise self.error("the cell is empty", row, field)
            yield row, name

    def error(self, message: str, row: int | None, field: str) -> InputError:
        column = self.columns[field]
        return self.grid.error(message, row, column, self.headings[column].text)

    def spare_columns(self) -> list[int]:
        """The columns that hold something and stand for no field."""
        return [
            column
            for column in sorted(set(range(len(self.headings))) - set(self.columns.values()))
            if any(self.grid.rows[row][column] is not None for row in self.rows)
        ]

    def dismiss_spare_columns(
        self, known: Vocabulary, suspects: Mapping[str, tuple[str, str]] | None = None
    ) -> None:
        """Ignore them with a notice, but refuse one that seems to hold data that is needed.

        `suspects` maps a pattern of keys to the field that would clear it, and to advice.
        """
        ignored = []
        for column in self.spare_columns():
            heading = self.headings[column]
            numbers = [row for row in self.rows if is_number(self.grid.rows[row][column])]
            if not heading.text and numbers and column == len(self.headings) - 1:
                raise self.grid.error(
                    "a number with no heading; is a decimal comma splitting a cell?",
                    numbers[0],
                    column,
                )
            if numbers and not is_set_aside(heading):
                self._refuse_misspelling(column, known)
                for pattern, (field, advice) in (suspects or {}).items():
                    if field not in self.columns and re.search(pattern, heading.key):
                        raise self._refusal(column, advice)
            if heading.text or column > 0:  # a first column with no heading is an index
                ignored.append(repr(heading.text or self.grid.column_numbers[column]))
        if ignored:
            more = ", ..." if len(ignored) > 20 else ""
            plural = "s" if len(ignored) > 1 else ""
            self.grid.notice(f"ignored the column{plural} {', '.join(ignored[:20])}{more}")

    def _refuse_misspelling(self, column: int, known: Vocabulary) -> None:
        key = self.headings[column].key
        absent = [k for k, field in known.items() if field not in self.columns and len(k) > 3]
        near = difflib.get_close_matches(key, absent, n=1, cutoff=0.85)
        near = near or [k for k in absent if sorted(k) == sorted(key)]
        if near:
            raise self._refusal(column, f"did you mean {known[near[0]]!r}?")

    def _refusal(self, column: int, advice: str) -> InputError:
        heading = self.headings[column].text
        return self.grid.error(
            f"unknown column {heading!r}; {advice} (To ignore it, head it '#{heading}'.)",
            column=column,
        )


def is_set_aside(heading: Heading) -> bool:
    return heading.text.startswith("#") and heading.text[1:2].strip() != ""


def _has_numbers(grid: Grid, row: int) -> bool:
    return row < len(grid.rows) and any(map(is_number, grid.rows[row]))


def _holds_measures(cells: Sequence[Cell]) -> bool:
    texts = [text_of(cell) for cell in cells if cell is not None]
    measures = [text for text in texts if len(text) < 30 and _MEASURE.fullmatch(text)]
    return len(measures) > len(texts) / 2 and not any(map(is_number, cells))


def _is_remark(grid: Grid, row: int) -> bool:
    """A comment, a footnote or a Markdown rule. A row with a name alone is not one."""
    first, *rest = grid.rows[row]
    if not isinstance(first, str):
        return False
    if all(re.fullmatch(r":?-{3,}:?|```|", text_of(cell)) for cell in (first, *rest)):
        return True
    if any(map(is_number, rest)) or not _REMARK.match(first):
        return False
    if any(cell is not None for cell in rest) and not first.startswith("#"):
        return False
    grid.notice(f"ignored the remark {first[:40]!r}", row)
    return True
