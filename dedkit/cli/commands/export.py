"""`dedkit export`."""

from pathlib import Path
from typing import Annotated

import typer

from dedkit.cli.options import Abc, CaseArgument, Demand, load_case
from dedkit.cli.terminal import say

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
    form: Annotated[
        str | None,
        typer.Option(help="exact, smooth, convex, miqp or milp; by default exact, if it fits."),
    ] = None,
    objective: Annotated[str, typer.Option(help="Minimise 'cost' or 'emission'.")] = "cost",
    demand: Demand = None,
    abc: Abc = None,
) -> None:
    """Write the model for another solver."""
    from dedfiles.solver_files import files_of
    from dedkit.modelling import export

    written = export(load_case(case, demand, abc), file, form, objective=objective)
    say(f"Wrote the {written} form ({_MEANINGS[written]}) to {', '.join(map(str, files_of(file)))}")
