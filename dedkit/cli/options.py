"""Arguments that several commands share."""

from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dedfiles.atomic import writable
from dedmodel.errors import InputError

if TYPE_CHECKING:
    from dedmodel.data.problem import Problem

CaseArgument = Annotated[
    str,
    typer.Argument(
        metavar="CASE",
        help="A bundled name (see 'dedkit list'), or a .json, .xlsx, .csv or .m file, or a folder.",
    ),
]
Demand = Annotated[
    str | None, typer.Option(help="Demand in MW, or a table of it, in place of the case's own.")
]
Abc = Annotated[
    str | None,
    typer.Option(help="What cost columns a, b, c mean: 'a+bP+cP2' or 'aP2+bP+c'."),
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


def load_case(case: str, demand: str | None, abc: str | None) -> "Problem":
    from dedkit.cases import load

    return load(case, demand=demand, abc=abc)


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
