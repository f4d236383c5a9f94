"""`dedkit export`."""

from pathlib import Path
from typing import Annotated

import typer

import dedkit
import dedreport
from dedkit.cli.options import CaseArgument, CaseOptions, Goal


def command(
    case: CaseArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A .nl, .lp or .mps file.")],
    reading: CaseOptions,
    goal: Goal,
    form: Annotated[
        str | None,
        typer.Option(help="exact, smooth, convex, miqp or milp; by default exact, if it fits."),
    ] = None,
) -> None:
    """Write the model for another solver."""
    dedreport.print_export(dedkit.export(reading.load(case), file, form, **vars(goal)), file)
