"""`dedkit export`."""

from pathlib import Path
from typing import Annotated

import typer

import dedkit
from dedkit.cli.options import CaseArgument, CaseOptions, Goal
from dedreport.terminal import say

_MEANINGS = {
    "exact": "the problem itself",
    "smooth": "each output held in one smooth piece; its optimum is a local one",
    "convex": "a convex relaxation; its optimum is a lower bound",
    "miqp": "valve points ignored; its optimum is a lower bound",
    "milp": "a piecewise-linear under-estimate; its optimum is a lower bound",
}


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
    from dedfiles.solver_files import files_of  # loads Pyomo

    written = dedkit.export(reading.load(case), file, form, **vars(goal))
    say(f"Wrote the {written} form ({_MEANINGS[written]}) to {', '.join(map(str, files_of(file)))}")
