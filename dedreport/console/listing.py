"""The bundled cases and schedules, as rows and on the terminal."""

from typing import Any

from dedreport.terminal import print_table
from instances.catalogue import case_names, load_case, published_costs
from instances.schedules import published_schedules

_TEXT_COLUMNS = ("name", "case", "features", "printed_in")


def print_listing(rows: list[dict[str, Any]]) -> None:
    keys = [key for key in rows[0] if key not in ("published_by", "source", "notes")]
    print_table(
        [key.replace("_", " ") for key in keys],
        [[_shown(row[key]) for key in keys] for row in rows],
        left=[column for column, key in enumerate(keys) if key in _TEXT_COLUMNS],
    )


def bundled_cases() -> list[dict[str, Any]]:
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


def bundled_schedules() -> list[dict[str, Any]]:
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
