"""`dedkit convert`."""

from typing import Annotated

import typer

import dedkit
from dedkit.cli.options import CaseArgument, CaseOptions
from dedreport.terminal import notify


def command(
    case: CaseArgument,
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A .json or .xlsx file; with no suffix, a folder of CSV files."
        ),
    ],
    reading: CaseOptions,
) -> None:
    """Write a case in another format, or as a template for your own."""
    problem = reading.load(case)
    dedkit.save(problem, file)
    notify(f"wrote {file} (units: {len(problem.units):,}, periods: {problem.periods:,})")
