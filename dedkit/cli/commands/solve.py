"""`dedkit solve`."""

from pathlib import Path
from typing import Annotated

import typer

import dedkit
import dedreport
from dedkit.cli import options as shared
from dedkit.cli.remarks import note
from dedreport.terminal import print_json


def command(
    case: shared.CaseArgument,
    reading: shared.CaseOptions,
    solving: shared.Solving,
    goal: shared.Goal,
    delivery: shared.Delivery,
    warm_start: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A schedule or saved result to start from.")
    ] = None,
) -> None:
    """Find a schedule, audit it, and say how close to the optimum it is proven to be."""
    files = delivery.files(case, reading.demand)
    problem = reading.load(case)
    with dedreport.progress_bar(solving.time_limit) as progress:
        result = dedkit.solve(
            problem, warm_start=warm_start, progress=progress, **solving.keywords(), **vars(goal)
        )
    # A closed pipe must not cost the files, nor a full disk the printed answer.
    try:
        for path in files:
            _save(result, path)
    finally:
        _show(result, delivery.as_json)
    raise typer.Exit(0 if result.feasible else 1)


def _save(result: "dedkit.Result", path: Path) -> None:
    if path.suffix.lower() == ".csv" and not result.feasible:
        note(f"{path} was not written, because there is no schedule")
    else:
        result.save(path)


def _show(result: "dedkit.Result", as_json: bool) -> None:
    if result.interrupted:
        note("interrupted" + "; this is the best schedule so far" * result.feasible)
    note(*(result.notes if as_json else dedreport.notes_of(result)))
    if as_json:
        print_json(dedreport.answer_of(result))
    else:
        dedreport.print_result(result)
