"""`dedkit list`."""

from typing import Annotated, Any

import typer

from dedkit.cli.options import Json
from dedreport.terminal import print_json, print_table

_TEXT_COLUMNS = ("name", "case", "features", "printed_in")


def command(
    schedules: Annotated[
        bool, typer.Option("--schedules", help="List the published schedules, for 'dedkit check'.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List the bundled cases, with their size, features and published cost."""
    rows = _schedules() if schedules else _cases()
    if as_json:
        print_json({"schedules" if schedules else "cases": rows})
        return
    keys = [key for key in rows[0] if key not in ("published_by", "source", "notes")]
    print_table(
        [key.replace("_", " ") for key in keys],
        [[_shown(row[key]) for key in keys] for row in rows],
        left=[column for column, key in enumerate(keys) if key in _TEXT_COLUMNS],
    )


def _cases() -> list[dict[str, Any]]:
    from instances.catalogue import case_names, load_case, published_costs

    published, rows = published_costs(), []
    for name in case_names():
        problem = load_case(name)
        cost, authors, *_ = published.get(name, (None, None))
        rows.append(
            {
                "name": name,
                "units": len(problem.units),
                "periods": problem.periods,
                "published_cost": cost,
                "features": problem.features,
                "published_by": authors,
                "source": problem.source,
                "notes": problem.notes,
            }
        )
    return rows


def _schedules() -> list[dict[str, Any]]:
    from instances.schedules import published_schedules

    return [
        {"name": name, "case": s.case, "printed_cost": s.printed_cost, "printed_in": s.printed_in}
        for name, s in published_schedules().items()
    ]


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(value)
    if isinstance(value, float):
        return f"{value:,.12g}"
    return "-" if value is None else str(value)
