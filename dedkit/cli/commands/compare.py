"""`dedkit compare`."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import dedkit
import dedreport
from dedkit.cli import options as shared
from dedkit.cli import studies
from dedkit.cli.remarks import note
from dedreport.terminal import print_json

_STATED_ALWAYS = ("methods", "runs", "seed")
_WITHOUT_EFFECT = ("out", "report", "as_json", "jobs", "scheduler")


def command(
    context: typer.Context,
    cases: Annotated[
        list[str], typer.Argument(metavar="CASE...", help="Bundled names, files or folders.")
    ],
    reading: shared.CaseOptions,
    goal: shared.Goal,
    methods: Annotated[
        str, typer.Option(help="Names or FILE.py:FUNCTION, separated by commas.")
    ] = "auto,de,pso",
    runs: Annotated[int, typer.Option(help="Runs of each method on each case.")] = 10,
    seed: Annotated[int, typer.Option(help="The first run's seed; the others count on.")] = 1,
    time_limit: Annotated[float | None, typer.Option(help="Seconds for each run.")] = None,
    evaluations: Annotated[
        int | None,
        typer.Option(help="Schedules that a run may price; 20,000 if there is no other limit."),
    ] = None,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="[METHOD.]NAME=VALUE", help="A parameter of one method, or of all."),
    ] = None,
    bound: Annotated[bool, typer.Option(help="Prove a bound by one extra run of auto.")] = True,
    jobs: studies.Jobs = None,
    scheduler: studies.Scheduler = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help="A folder for the tables and the runs, or a .csv, .md, .tex, .xlsx, .json or "
            ".html file with the runs in NAME.study beside it. The same command then resumes."
        ),
    ] = None,
    report: shared.Report = None,
    as_json: shared.Json = False,
) -> None:
    """Run several methods with the same seeds and budget, and test which is better."""
    study = out and studies.study_folder(
        out, dedreport.COMPARISON_SUFFIXES, dedreport.COMPARISON_FILES, (*cases, reading.demand)
    )
    shared.require_writable(report, (".html",), inputs=(*cases, reading.demand))
    with dedreport.counter("runs") as show:
        comparison = dedkit.compare(
            _load(cases, reading),
            [name.strip() for name in methods.split(",") if name.strip()],
            runs,
            seed=seed,
            time_limit=time_limit,
            evaluations=evaluations,
            options=_parse_options(option or []),
            **vars(goal),
            bound=bound,
            jobs=jobs,
            scheduler=scheduler,
            study=study,
            progress=show,
        )
    comparison = replace(comparison, setup=comparison.setup._replace(command=_as_typed(context)))
    try:
        if not comparison.interrupted:
            _save(comparison, out, report)
    finally:
        _show(comparison, as_json)
    if comparison.interrupted:
        studies.exit_interrupted(study)
    raise typer.Exit(0 if comparison.summary["feasible_runs"].any() else 1)


def _load(cases: list[str], reading: shared.CaseOptions) -> list[Any]:
    problems = [(case, reading.load(case)) for case in dict.fromkeys(cases)]
    return [p if p.name else p.replace(name=Path(case).stem) for case, p in problems]


def _parse_options(pairs: list[str]) -> dict[str, Any]:
    """Turn ``["de.population=60", "handling=penalty"]`` into the `options` of `compare`."""
    by_method: dict[str, list[str]] = {}
    for pair in pairs:
        method = pair.partition("=")[0].rpartition(".")[0]
        by_method.setdefault(method.strip(), []).append(pair.removeprefix(f"{method}."))
    common = shared.parse_options(by_method.pop("", []))
    return common | {method: shared.parse_options(own) for method, own in by_method.items()}


def _as_typed(context: typer.Context) -> str:
    """The command, with every option that bears on the results."""
    words = ["dedkit", "compare", *context.params["cases"]]
    for option in context.command.params:
        name, value = option.name, context.params[str(option.name)]
        is_default = value in (None, (), [], option.default) and name not in _STATED_ALWAYS
        if is_default or name in ("cases", *_WITHOUT_EFFECT):
            continue
        if isinstance(value, bool):
            words += (option.opts if value else option.secondary_opts)[:1]
        else:
            for each in value if isinstance(value, list | tuple) else [value]:
                words += option.opts[0], str(each)
    return shlex.join(words)


def _save(comparison: "dedkit.Comparison", out: Path | None, report: Path | None) -> None:
    if out and studies.is_folder(out):
        dedreport.save_comparison_to_folder(comparison, out)
    elif out:
        comparison.save(out)
    if report:
        comparison.save(report)


def _show(comparison: "dedkit.Comparison", as_json: bool) -> None:
    for remark in dedreport.run_remarks(comparison):
        note(remark, kind="warning")
    if as_json:
        print_json(dedreport.comparison_to_document(comparison))
    else:
        dedreport.print_comparison(comparison)
