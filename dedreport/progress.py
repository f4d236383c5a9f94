"""The live line that shows the progress of one solve, or of many, on a terminal.

rich is slow to load, so it is imported only where something will be drawn.
"""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from dedmodel import clock
from dedmodel.run import Progress, relative_gap
from dedreport.wording import number, percent


@contextmanager
def progress_bar(time_limit: float | None) -> Iterator[Callable[[Progress], None] | None]:
    """Yield the `progress` argument of `solve`: None unless standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live

    line = _Line(time_limit)
    with Live(line, console=Console(stderr=True), transient=True, redirect_stdout=False):
        yield line.update


@contextmanager
def counter(what: str) -> Iterator[Callable[[int, int | None], None]]:
    """Yield a function that shows how many are done, of a total if known, on a terminal."""
    from rich import progress as columns
    from rich.console import Console

    with columns.Progress(
        columns.BarColumn(16),
        columns.MofNCompleteColumn(),
        what,
        columns.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    ) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _Line:
    def __init__(self, time_limit: float | None) -> None:
        self._limit = time_limit if time_limit and 0 < time_limit < math.inf else None
        self._started = clock.now()
        self._latest = Progress(0.0, math.nan, math.nan)

    def update(self, progress: Progress) -> None:
        self._latest = progress

    def __rich__(self) -> Any:
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        seconds = clock.now() - self._started
        _, best, bound = self._latest
        words = [f"{seconds:.1f} s"]
        words.append(f"best {number(best)}" if math.isfinite(best) else "no schedule yet")
        if math.isfinite(bound):
            words.append(f"bound {number(bound)}")
        if math.isfinite(best - bound):
            words.append(f"gap {percent(relative_gap(best, bound))}")
        line = Table.grid(padding=(0, 1))
        bar = ProgressBar(total=self._limit, completed=seconds, width=16)
        line.add_row(bar, Text("  ".join(words), no_wrap=True))
        return line
