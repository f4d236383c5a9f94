"""What the commands that solve many times share: workers, and a folder to resume from."""

from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from dedkit.cli.options import require_writable
from dedmodel.errors import InputError
from dedreport.terminal import notify

_INTERRUPTED = 130  # the shell's status for Ctrl-C

Jobs = Annotated[int | None, typer.Option(help="Runs at a time; one for each core by default.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]


def is_folder(out: Path) -> bool:
    return out.is_dir() or not out.suffix


def study_folder(
    out: Path, suffixes: Collection[str], files: Iterable[str], inputs: Collection[str | None]
) -> Path:
    """Where the runs go, if `out` is a file with one of `suffixes` or a folder to hold `files`."""
    if not is_folder(out):
        require_writable(out, suffixes, inputs)
        return out.with_suffix(".study")
    if any(Path(name).resolve() == out.resolve() and out.exists() for name in inputs if name):
        raise InputError(f"{out}: cannot write the study among the case's own data")
    for name in files if out.is_dir() else ():
        require_writable(out / name, (), inputs)
    return out


def exit_interrupted(study: Path | None) -> NoReturn:
    notify("note: interrupted" + ("; the same command resumes the study" if study else ""))
    raise typer.Exit(_INTERRUPTED)
