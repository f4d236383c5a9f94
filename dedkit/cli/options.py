"""Arguments that several commands share.

A command takes a whole group of options through one parameter of that group's type.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import dedkit
import dedreport
from dedfiles.atomic import writable
from dedkit.cli.remarks import note
from dedmodel.errors import InputError

CaseArgument = Annotated[
    str,
    typer.Argument(
        metavar="CASE",
        help="A bundled name (see 'dedkit list'), or a .json, .xlsx, .csv or .m file, or a folder.",
    ),
]
Method = Annotated[
    str,
    typer.Option(
        help="auto, exact, miqp, ipopt or lambda; or de, dso, pso, ipso, wca, ba, mba or your own "
        "FILE.py:FUNCTION, each also with -sqp after it."
    ),
]
Seed = Annotated[int, typer.Option(help="Seed of the random numbers.")]
TimeLimit = Annotated[
    float | None, typer.Option(help="Seconds for each solve; without it the work is fixed.")
]
MethodOptions = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="NAME=VALUE", help="A parameter of the method; repeatable."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Report = Annotated[Path | None, typer.Option(help="Write a self-contained .html report.")]
Threads = Annotated[int | None, typer.Option(help="The most cores to use; all by default.")]


def _on_reading(*names: str, metavar: str, meaning: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=meaning, rich_help_panel="Reading the case")


@dataclass(frozen=True)
class CaseOptions:
    """How to read a case, and what to change in it."""

    demand: Annotated[
        str | None,
        _on_reading(metavar="MW|FILE", meaning="Demand, or a table of it, in place of the case's."),
    ] = None
    abc: Annotated[
        str | None,
        _on_reading(
            metavar="ORDER", meaning="What columns a, b, c mean: 'a+bP+cP2' or 'aP2+bP+c'."
        ),
    ] = None
    column: Annotated[
        list[str] | None,
        _on_reading(
            metavar="HEADING=FIELD",
            meaning="Read a table's column as this field, or as 'ignore'; repeatable.",
        ),
    ] = None
    network: Annotated[
        str | None,
        _on_reading(
            metavar="MODEL", meaning="How to read a MATPOWER file's grid: matpower, pglib or none."
        ),
    ] = None
    contingencies: Annotated[
        str | None,
        _on_reading(
            metavar="all|NAMES", meaning="Stay within limits after the loss of any one such line."
        ),
    ] = None
    changes: Annotated[
        list[str] | None,
        _on_reading(
            "--set",
            metavar="TARGET=VALUE",
            meaning="Change a field, as in demand=-10% or G2.p_max=300; repeatable.",
        ),
    ] = None

    def load(self, case: str) -> "dedkit.Problem":
        problem = self.load_unchanged(case)
        if not self.changes:
            return problem
        changed = dedkit.change(problem, self.changes)
        told = f"the case was changed: {', '.join(self.changes)}"
        return changed.read_with(notes=(*changed.reading.notes, told))

    def load_unchanged(self, case: str) -> "dedkit.Problem":
        """The case without `--set`. What its reader has to say goes to standard error at once."""
        problem = dedkit.load(
            case,
            demand=self.demand,
            abc=self.abc,
            columns=self.column,
            network=self.network,
            contingencies=self.contingencies,
        )
        note(*problem.reading.notes)
        return problem


@dataclass(frozen=True)
class Goal:
    """What to minimise. The fields are keywords of `dedkit.solve` and its like."""

    objective: Annotated[str, typer.Option(help="What to minimise: cost or emission.")] = "cost"
    emission_price: Annotated[
        float, typer.Option(help="Minimise cost plus this price times emission.")
    ] = 0.0
    emission_cap: Annotated[
        float | None, typer.Option(help="The most that may be emitted over the horizon.")
    ] = None


@dataclass(frozen=True)
class Solving:
    """How to solve."""

    method: Method = "auto"
    seed: Seed = 1
    time_limit: TimeLimit = None
    gap: Annotated[
        float, typer.Option(help="The proven gap, as a fraction, that counts as optimal.")
    ] = 1e-6
    window: Annotated[int | None, typer.Option(help="Dispatch this many periods at a time.")] = None
    lookahead: Annotated[int, typer.Option(help="Further periods that each window sees.")] = 0
    solver: Annotated[
        str | None, typer.Option(help="For exact and miqp: scip or another Pyomo solver.")
    ] = None
    threads: Threads = None
    options: MethodOptions = None

    def keywords(self) -> dict[str, Any]:
        """The same settings, for `dedkit.solve`."""
        return vars(self) | {"options": parse_options(self.options)}


@dataclass(frozen=True)
class Delivery:
    """Where the answer goes."""

    out: Annotated[
        Path | None, typer.Option(help="Write the answer as .json, .csv, .xlsx or .html.")
    ] = None
    report: Report = None
    as_json: Json = False

    def files(self, *inputs: str | None) -> list[Path]:
        """The paths to write. A bad one is refused now, before any work is done."""
        require_writable(self.out, dedreport.SUFFIXES, inputs)
        require_writable(self.report, (".html",), inputs)
        return [path for path in (self.out, self.report) if path]


def require_writable(
    path: Path | None, suffixes: Collection[str], inputs: Iterable[str | None]
) -> None:
    """Refuse an output path that cannot be written, or that holds one of the inputs."""
    if path and writable(path, suffixes).exists():
        for given in (Path(name).resolve() for name in inputs if name):
            if given == path.resolve():
                raise InputError(f"{path}: cannot write the result over the case's own data")


def parse_options(pairs: list[str] | None) -> dict[str, object]:
    """Turn ``["population=60", "handling=penalty"]`` into a dict of numbers and words."""
    options: dict[str, object] = {}
    for pair in pairs or ():
        name, equals, text = pair.partition("=")
        if not equals:
            raise typer.BadParameter(f"{pair!r} should be NAME=VALUE", param_hint="--option")
        options[name.strip().replace("-", "_")] = _number_or_word(text.strip())
    return options


def _number_or_word(text: str) -> object:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
