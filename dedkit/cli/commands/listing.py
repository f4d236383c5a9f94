"""`dedkit list`."""

from typing import Annotated

import typer

import dedreport
from dedkit.cli.options import Json
from dedreport.terminal import print_json


def command(
    schedules: Annotated[
        bool, typer.Option("--schedules", help="List the published schedules, for 'dedkit check'.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List the bundled cases, with their size, features and published cost."""
    rows = dedreport.bundled_schedules() if schedules else dedreport.bundled_cases()
    if as_json:
        print_json({"schedules" if schedules else "cases": rows})
    else:
        dedreport.print_listing(rows)
