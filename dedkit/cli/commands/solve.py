"""`dedkit solve`."""

from pathlib import Path
from typing import Annotated

import typer

import dedkit
import dedreport
from dedkit.cli import options as shared
from dedreport.terminal import notify, print_json


def command(
    case: shared.CaseArgument,
    reading: shared.CaseOptions,
    goal: shared.Goal,
    method: Annotated[
        str,
        typer.Option(
            help="auto, exact, miqp, ipopt, lambda; or de, dso, pso, ipso, wca, ba, mba, "
            "each also with -sqp."
        ),
    ] = "auto",
    seed: shared.Seed = 1,
    time_limit: shared.TimeLimit = None,
    gap: Annotated[
        float, typer.Option(help="The proven gap, as a fraction, that counts as optimal.")
    ] = 1e-6,
    window: Annotated[
        int | None, typer.Option(help="Dispatch this many periods at a time.")
    ] = None,
    lookahead: Annotated[int, typer.Option(help="Further periods that each window sees.")] = 0,
    warm_start: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A schedule or saved result to start from.")
    ] = None,
    solver: Annotated[
        str | None, typer.Option(help="For exact and miqp: scip or another Pyomo solver.")
    ] = None,
    threads: shared.Threads = None,
    option: shared.MethodOptions = None,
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
    with dedreport.progress_bar(time_limit) as progress:
        result = dedkit.solve(
            problem,
            method,
            seed,
            time_limit,
            gap=gap,
            **vars(goal),
            window=window,
            lookahead=lookahead,
            warm_start=warm_start,
            solver=solver,
            threads=threads,
            options=shared.parse_options(option),
            progress=progress,
        )
    # A closed pipe must not cost the files, nor a full disk the printed answer.
    try:
        _save(result, out, report)
    finally:
        _show(result, as_json)
    raise typer.Exit(0 if result.feasible else 1)


def _save(result: "dedkit.Result", out: Path | None, report: Path | None) -> None:
    if out and out.suffix.lower() == ".csv" and not result.feasible:
        notify(f"note: {out} was not written, because there is no schedule")
    elif out:
        result.save(out)
    if report:
        result.save(report)


def _show(result: "dedkit.Result", as_json: bool) -> None:
    if result.interrupted:
        notify("note: interrupted" + ("; this is the best schedule so far" * result.feasible))
    for note in result.notes:
        notify(f"note: {note}")
    if as_json:
        print_json(dedreport.answer_of(result))
    else:
        dedreport.print_result(result)
