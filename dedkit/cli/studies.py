"""What `compare` and `pareto`, the commands that solve many times, have in common."""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from dedmodel.errors import InputError
from dedmodel.files.atomic import writable


def require_writable(
    path: Path | None, suffixes: Collection[str], inputs: Iterable[str | None]
) -> None:
    """Refuse an output path that cannot be written, or that holds one of the inputs."""
    if path and writable(path, suffixes).exists():
        for given in (Path(name).resolve() for name in inputs if name):
            if given == path.resolve():
                raise InputError(f"{path}: cannot write the result over the case's own data")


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
