"""`dedkit convert`."""

from typing import Annotated

import typer

from dedkit.cli.options import Abc, CaseArgument, Demand, load_case
from dedkit.cli.terminal import notify


def command(
    case: CaseArgument,
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A .json or .xlsx file; with no suffix, a folder of CSV files."
        ),
    ],
    demand: Demand = None,
    abc: Abc = None,
) -> None:
    """Write a case in another format, or as a template for your own."""
    from dedkit.cases import save

    problem = load_case(case, demand, abc)
    save(problem, file)
    notify(f"wrote {file} (units: {len(problem.units):,}, periods: {problem.periods:,})")
