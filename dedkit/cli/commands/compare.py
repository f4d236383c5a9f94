"""`dedkit compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import dedreport
from dedkit.cli import options as shared
from dedmodel.errors import InputError
from dedreport.terminal import notify, print_json, print_table, say

if TYPE_CHECKING:
    from dedkit.comparing.comparison import Comparison

_INTERRUPTED = 130  # the shell's status for Ctrl-C


def command(
    cases: Annotated[
        list[str], typer.Argument(metavar="CASE...", help="Bundled names, files or folders.")
    ],
    reading: shared.CaseOptions,
    goal: shared.Goal,
    methods: Annotated[str, typer.Option(help="Names separated by commas.")] = "auto,de,pso",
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
    jobs: Annotated[
        int | None, typer.Option(help="Runs at a time; one for each core by default.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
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
    from dedkit.comparing.comparison import compare

    study = out and _study_folder(out, inputs=(*cases, reading.demand))
    shared.require_writable(report, (".html",), inputs=(*cases, reading.demand))
    with dedreport.counter("runs") as show:
        comparison = compare(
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
    if comparison.interrupted:
        notify("note: interrupted" + ("; the same command resumes the study" if study else ""))
        _show(comparison, as_json)
        raise typer.Exit(_INTERRUPTED)
    try:
        _save(comparison, out, report)
    finally:
        _show(comparison, as_json)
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


def _is_folder(out: Path) -> bool:
    return out.is_dir() or not out.suffix


def _study_folder(out: Path, inputs: tuple[str | None, ...]) -> Path:
    from dedreport.comparison.saving import FOLDER_FILES, SUFFIXES

    if not _is_folder(out):
        shared.require_writable(out, SUFFIXES, inputs)
        return out.with_suffix(".study")
    if any(Path(name).resolve() == out.resolve() and out.exists() for name in inputs if name):
        raise InputError(f"{out}: cannot write the study among the case's own data")
    for name in FOLDER_FILES if out.is_dir() else ():
        shared.require_writable(out / name, (), inputs)
    return out


def _save(comparison: "Comparison", out: Path | None, report: Path | None) -> None:
    from dedreport.comparison.saving import save_to_folder

    if out and _is_folder(out):
        save_to_folder(comparison, out)
    elif out:
        comparison.save(out)
    if report:
        comparison.save(report)


def _show(comparison: "Comparison", as_json: bool) -> None:
    from dedreport.comparison import tables
    from dedreport.comparison.saving import comparison_to_document
    from dedreport.wording import number

    _warn_of_failures(comparison)
    if as_json:
        print_json(comparison_to_document(comparison))
        return
    print_table(*tables.summary_table(comparison.summary))
    for case in comparison.problems:
        if case in comparison.lower_bounds:
            say(f"Proven lower bound on {case}: {number(comparison.lower_bounds[case])}")
    if len(comparison.tests):
        say()
        say("Mann-Whitney rank tests; 'better' holds at the 5 % level after Holm's correction.")
        print_table(*tables.rank_table(comparison.tests))


def _warn_of_failures(comparison: "Comparison") -> None:
    for (case, method), errors in comparison.runs.groupby(["case", "method"], sort=False)["error"]:
        best = comparison.best.get((str(case), str(method)))
        if failed := errors.count():
            first = errors.dropna().iloc[0]
            notify(f"warning: {failed} of {len(errors)} runs of {method} on {case} failed: {first}")
        if best and not best.feasible:
            notify(f"warning: {method} has no schedule for {case}: {best.reason}")
