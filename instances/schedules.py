"""The schedules that papers print, each named ``<case>.<paper and table>``."""

import csv
from pathlib import Path
from typing import NamedTuple

_FOLDER = Path(__file__).parent


class PublishedSchedule(NamedTuple):
    case: str
    path: Path
    printed_cost: float
    printed_in: str


def published_schedules() -> dict[str, PublishedSchedule]:
    with (_FOLDER / "published_claims.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["schedule"]: PublishedSchedule(
                case=row["schedule"].partition(".")[0],
                path=_FOLDER / "published" / f"{row['schedule']}.csv",
                printed_cost=float(row["printed_cost"]),
                printed_in=row["printed_in"],
            )
            for row in csv.DictReader(file)
        }
