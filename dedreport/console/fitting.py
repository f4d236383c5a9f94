"""Text and tables that fit the terminal's width."""

import shutil
import sys
import textwrap
from collections.abc import Iterator

from rich.cells import cell_len

from dedreport.tables import Table
from dedreport.terminal import plain, print_table, say


def print_fitted(table: Table, advice: str = "") -> None:
    """Print a table after a blank line. `advice` says where to find what it leaves out."""
    for part in _fitted(table):
        say()
        print_table(part.header, part.rows, part.left)
    if table.omitted:
        say_wrapped(f"Not shown: {table.omitted}. {advice}")


def _width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize


def say_wrapped(text: str) -> None:
    for line in textwrap.wrap(plain(text), _width()):
        say(line)


def _fitted(table: Table) -> Iterator[Table]:
    """The table in parts that are no wider than the terminal, each with the labels."""
    columns = list(zip(table.header, *table.rows, strict=True))
    parts, used, room = [[0]], 0, _width() - _breadth(columns[0])
    for k in range(1, len(columns)):
        needed = _breadth(columns[k]) + 2
        if used and used + needed > room:
            parts.append([0])
            used = 0
        parts[-1].append(k)
        used += needed
    for part in parts:
        header, *rows = map(list, zip(*(columns[k] for k in part), strict=True))
        yield Table(header, rows, [place for place, k in enumerate(part) if k in table.left])


def _breadth(column: tuple[str, ...]) -> int:
    return max(cell_len(plain(cell)) for cell in column)
