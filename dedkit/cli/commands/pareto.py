"""`dedkit pareto`."""

from itertools import count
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
    delivery: shared.Delivery,
    points: Annotated[int, typer.Option(help="How many schedules, counting both ends.")] = 11,
    method: shared.Method = "auto",
    seed: shared.Seed = 1,
    time_limit: Annotated[
        float | None,
        typer.Option(help="Seconds for the whole front; without it the work is fixed."),
    ] = None,
    threads: shared.Threads = None,
    option: shared.MethodOptions = None,
) -> None:
    """Trace the trade-off between cost and emission, and mark the best compromise."""
    files = delivery.files(case, reading.demand)
    problem, solves = reading.load(case), count(1)
    with dedreport.counter("solves") as show:
        front = dedkit.pareto(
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
        for path in files:
            front.save(path)
    finally:
        _show(front, points, delivery.as_json)
    raise typer.Exit(0 if front.points else 1)


def _show(front: "dedkit.ParetoFront", wanted: int, as_json: bool) -> None:
    note(*(message for point in front for message in point.notes))
    if front.interrupted:
        note("interrupted; this is the front so far")
    elif 0 < len(front) < wanted:
        note(f"only {len(front)} of {wanted} non-dominated points were found")
    if as_json:
        print_json(dedreport.front_to_document(front))
    else:
        dedreport.print_front(front)
