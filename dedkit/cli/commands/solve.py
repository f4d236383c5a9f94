"""`dedkit solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dedkit.cli import options as shared
from dedkit.cli.terminal import notify, print_json

if TYPE_CHECKING:
    from dedkit.result import Result


def command(
    case: shared.CaseArgument,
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
    objective: Annotated[str, typer.Option(help="What to minimise: cost or emission.")] = "cost",
    emission_price: Annotated[
        float, typer.Option(help="Minimise cost plus this price times emission.")
    ] = 0.0,
    emission_cap: Annotated[
        float | None, typer.Option(help="The most that may be emitted over the horizon.")
    ] = None,
    window: Annotated[
        int | None, typer.Option(help="Dispatch this many periods at a time.")
    ] = None,
    lookahead: Annotated[int, typer.Option(help="Further periods that each window sees.")] = 0,
    demand: shared.Demand = None,
    abc: shared.Abc = None,
    warm_start: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A schedule or saved result to start from.")
    ] = None,
    solver: Annotated[
        str | None, typer.Option(help="For exact and miqp: scip or another Pyomo solver.")
    ] = None,
    threads: Annotated[
        int | None, typer.Option(help="The most cores to use; all by default.")
    ] = None,
    option: shared.MethodOptions = None,
    out: Annotated[
        Path | None, typer.Option(help="Write the result as .json, .csv, .xlsx or .html.")
    ] = None,
    report: shared.Report = None,
    as_json: shared.Json = False,
) -> None:
    """Find a schedule, audit it, and say how close to the optimum it is proven to be."""
    from dedkit.solving import solve
    from dedreport.progress import progress_bar
    from dedreport.saving import RESULT_SUFFIXES

    shared.require_writable(out, RESULT_SUFFIXES, inputs=(case, demand))
    shared.require_writable(report, (".html",), inputs=(case, demand))
    problem = shared.load_case(case, demand, abc)
    with progress_bar(time_limit) as progress:
        result = solve(
            problem,
            method,
            seed,
            time_limit,
            gap=gap,
            objective=objective,
            emission_price=emission_price,
            emission_cap=emission_cap,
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


def _save(result: "Result", out: Path | None, report: Path | None) -> None:
    if out and out.suffix.lower() == ".csv" and not result.feasible:
        notify(f"note: {out} was not written, because there is no schedule")
    elif out:
        result.save(out)
    if report:
        result.save(report)


def _show(result: "Result", as_json: bool) -> None:
    from dedkit.result_file import answer_of
    from dedreport.console import print_result

    if result.interrupted:
        notify("note: interrupted" + ("; this is the best schedule so far" * result.feasible))
    for note in result.notes:
        notify(f"note: {note}")
    if as_json:
        print_json(answer_of(result))
    else:
        print_result(result)
