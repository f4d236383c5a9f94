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
    warm_start: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A schedule or saved result to start from.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Write the result as .json, .csv, .xlsx or .html.")
    ] = None,
    report: shared.Report = None,
    as_json: shared.Json = False,
) -> None:
    """Find a schedule, audit it, and say how close to the optimum it is proven to be."""
    shared.require_writable(out, dedreport.SUFFIXES, inputs=(case, reading.demand))
    shared.require_writable(report, (".html",), inputs=(case, reading.demand))
    problem = reading.load(case)
    with dedreport.progress_bar(solving.time_limit) as progress:
        result = dedkit.solve(
            problem, warm_start=warm_start, progress=progress, **solving.keywords(), **vars(goal)
        )
    # A closed pipe must not cost the files, nor a full disk the printed answer.
    try:
        _save(result, out, report)
    finally:
        _show(result, as_json)
    raise typer.Exit(0 if result.feasible else 1)


def _save(result: "dedkit.Result", out: Path | None, report: Path | None) -> None:
    if out and out.suffix.lower() == ".csv" and not result.feasible:
        note(f"{out} was not written, because there is no schedule")
    elif out:
        result.save(out)
    if report:
        result.save(report)


def _show(result: "dedkit.Result", as_json: bool) -> None:
    if result.interrupted:
        note("interrupted" + "; this is the best schedule so far" * result.feasible)
    note(*(result.notes if as_json else dedreport.notes_of(result)))
    if as_json:
        print_json(dedreport.answer_of(result))
    else:
        dedreport.print_result(result)
