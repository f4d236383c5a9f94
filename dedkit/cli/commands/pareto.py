"""`dedkit pareto`."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dedkit.cli import options as shared
from dedkit.cli.counter import counter
from dedkit.cli.terminal import notify, print_json, print_table, say

if TYPE_CHECKING:
    from dedkit.front import ParetoFront


def command(
    case: shared.CaseArgument,
    points: Annotated[int, typer.Option(help="How many schedules, counting both ends.")] = 11,
    method: Annotated[str, typer.Option(help="The method of each solve.")] = "auto",
    seed: shared.Seed = 1,
    time_limit: Annotated[
        float | None,
        typer.Option(help="Seconds for the whole front; without it the work is fixed."),
    ] = None,
    demand: shared.Demand = None,
    abc: shared.Abc = None,
    threads: Annotated[int | None, typer.Option(help="Cores to use; all by default.")] = None,
    option: shared.MethodOptions = None,
    out: Annotated[
        Path | None, typer.Option(help="Write the front as .csv, .xlsx, .json or .html.")
    ] = None,
    report: shared.Report = None,
    as_json: shared.Json = False,
) -> None:
    """Trace the trade-off between cost and emission, and mark the best compromise."""
    from dedkit.front import SUFFIXES, pareto

    shared.require_writable(out, SUFFIXES, inputs=(case, demand))
    shared.require_writable(report, (".html",), inputs=(case, demand))
    problem, solves = shared.load_case(case, demand, abc), count(1)
    with counter("solves") as show:
        front = pareto(
            problem,
            points,
            method=method,
            seed=seed,
            time_limit=time_limit,
            threads=threads,
            options=shared.parse_options(option),
            progress=lambda _: show(next(solves), None),
        )
    try:
        for path in filter(None, (out, report)):
            front.save(path)
    finally:
        _show(front, points, as_json)
    raise typer.Exit(0 if front.points else 1)


def _show(front: "ParetoFront", wanted: int, as_json: bool) -> None:
    from dedkit.front import front_to_document
    from dedreport.wording import number

    for note in dict.fromkeys(note for point in front for note in point.notes):
        notify(f"note: {note}")
    if front.interrupted:
        notify("note: interrupted; this is the front so far")
    elif 0 < len(front) < wanted:
        notify(f"note: only {len(front)} of {wanted} non-dominated points were found")
    if as_json:
        print_json(front_to_document(front))
    elif front.points:
        rows = [
            [str(k), number(cost), number(emission), "best compromise" if marked else ""]
            for k, (cost, emission, marked) in enumerate(front.table.itertuples(index=False), 1)
        ]
        print_table(["point", "cost", "emission", ""], rows, left=[3])
    else:
        say(f"No schedule: {front.reason}")
