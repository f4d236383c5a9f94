"""`dedkit check`."""

from typing import Annotated

import typer

import dedkit
import dedreport
from dedkit.cli.options import CaseArgument, CaseOptions, Json
from dedkit.cli.remarks import note
from dedreport.terminal import print_json


def command(
    case: CaseArgument,
    schedule: Annotated[
        str,
        typer.Argument(
            metavar="SCHEDULE",
            help="A .csv, .xlsx or result .json file, or a name from 'dedkit list --schedules'.",
        ),
    ],
    reading: CaseOptions,
    tolerance: Annotated[
        float | None,
        typer.Option(help="In MW, on every constraint. The default allows for the printed digits."),
    ] = None,
    claimed_cost: Annotated[
        float | None, typer.Option(help="A cost to hold against the schedule and a proven bound.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Price a schedule and check it against every constraint."""
    verdict = dedkit.check(reading.load(case), schedule, tolerance, claimed_cost=claimed_cost)
    note(*verdict.notes)
    if as_json:
        print_json(dedreport.check_to_document(verdict))
    else:
        dedreport.print_check(verdict)
    raise typer.Exit(0 if verdict.passed else 1)
