"""`dedkit whatif`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dedkit
import dedreport
from dedkit.cli import options as shared
from dedkit.cli import studies
from dedmodel.errors import InputError
from dedreport.terminal import print_json

_FOLDER_FILES = ("scenarios.csv", "scenarios.json")


def command(
    case: shared.CaseArgument,
    reading: shared.CaseOptions,
    goal: shared.Goal,
    solving: shared.Solving,
    scenarios: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A table with a row of changes for each scenario."),
    ] = None,
    jobs: studies.Jobs = None,
    scheduler: studies.Scheduler = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help="Write .json, .csv, .xlsx or .html. With --scenarios this may be a folder, and "
            "the solves are kept there or in NAME.study, so that the same command resumes."
        ),
    ] = None,
    report: shared.Report = None,
    as_json: shared.Json = False,
) -> None:
    """Solve a case with and without the changes of --set or --scenarios, and compare."""
    inputs, settings = (case, reading.demand, scenarios), solving.keywords() | vars(goal)
    shared.require_writable(report, (".html",), inputs)
    if scenarios is None:
        if not reading.changes:
            raise InputError("say what changes, with --set TARGET=VALUE or --scenarios FILE")
        if jobs is not None or scheduler is not None:
            raise InputError("--jobs and --scheduler apply only with --scenarios; use --threads")
        shared.require_writable(out, dedreport.SUFFIXES, inputs)
        _one(reading.load_unchanged(case), reading.changes, settings, [out, report], as_json)
    else:
        if settings.pop("threads") not in (None, 1):
            raise InputError("each scenario runs on one thread; use --jobs in place of --threads")
        study = out and studies.study_folder(out, dedreport.SUFFIXES, _FOLDER_FILES, inputs)
        files = [out / name for name in _FOLDER_FILES] if out and studies.is_folder(out) else [out]
        settings |= {"changes": reading.changes or (), "jobs": jobs, "scheduler": scheduler}
        settings |= {"scenarios": scenarios, "study": study}
        _many(reading.load_unchanged(case), settings, [*files, report], as_json)


def _one(
    problem: "dedkit.Problem",
    changes: list[str],
    settings: dict[str, Any],
    files: list[Path | None],
    as_json: bool,
) -> None:
    with dedreport.counter("cases") as show:
        study = dedkit.what_if(problem, changes, progress=show, **settings)
    try:
        for file in filter(None, files):
            study.save(file)
    finally:
        if as_json:
            print_json(dedreport.what_if_to_document(study))
        else:
            dedreport.print_what_if(study)
    raise typer.Exit(1 if study.difference is None else 0)


def _many(
    problem: "dedkit.Problem", settings: dict[str, Any], files: list[Path | None], as_json: bool
) -> None:
    with dedreport.counter("cases") as show:
        scenarios = dedkit.run_scenarios(problem, progress=show, **settings)
    try:
        for file in () if scenarios.interrupted else filter(None, files):
            scenarios.save(file)
    finally:
        if as_json:
            print_json(dedreport.scenarios_to_document(scenarios))
        else:
            dedreport.print_scenarios(scenarios)
    if scenarios.interrupted:
        studies.exit_interrupted(settings["study"])
    raise typer.Exit(0 if scenarios.table["cost"].count() else 1)
