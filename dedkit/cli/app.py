"""The `dedkit` command. Commands call the lazy names of `dedkit`, so help loads no solver."""

import atexit
import gc
import sys
from typing import Annotated

import typer

from dedkit import __version__
from dedkit.cli.commands import check, compare, convert, export, listing, pareto, solve, whatif
from dedkit.cli.groups import with_groups
from dedkit.cli.remarks import plain_warnings
from dedmodel.errors import InputError
from dedreport.terminal import notify

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command("solve")(with_groups(solve.command))
app.command("check")(with_groups(check.command))
app.command("whatif")(with_groups(whatif.command))
app.command("compare")(with_groups(compare.command))
app.command("pareto")(with_groups(pareto.command))
app.command("export")(with_groups(export.command))
app.command("convert")(with_groups(convert.command))
app.command("list")(with_groups(listing.command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dedkit {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Economic dispatch with valve points: audited schedules and proven bounds.

    Exit status: 0 for a feasible schedule, 1 for none or a failed check, 2 for bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    # Scanning what the solvers' imports leave behind would take a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    with plain_warnings():
        try:
            app(arguments, prog_name="dedkit")
        except InputError as error:
            notify(f"error: {error}")
            sys.exit(2)
