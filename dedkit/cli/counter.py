"""The progress bar of the commands that solve many times."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def counter(what: str) -> Iterator[Callable[[int, int | None], None]]:
    """Yield a function that shows how many are done, of a total if known, on a terminal."""
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(16), progress.MofNCompleteColumn(), what
    with progress.Progress(
        *columns,
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    ) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
