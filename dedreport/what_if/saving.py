"""A what-if as files. docs/what-if.md describes each key."""

from typing import Any

import pandas as pd

from dedfiles.atomic import PathLike, writable, write_text
from dedfiles.documents import dump_document
from dedfiles.sheets import write_csv, write_workbook
from dedreport.data.what_if import ScenariosData, WhatIfData
from dedreport.files.frames import frame_records, frame_rows
from dedreport.files.result_json import answer_of
from dedreport.files.saving import SUFFIXES
from dedreport.what_if import words

FORMAT_VERSION = 1
_TABLES = ("energy", "prices", "bus_prices")


def what_if_to_document(study: WhatIfData) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        **_finding(study),
        "changes": list(study.changes),
        "proven_range": study.proven_range,
        **{name: frame_records(getattr(study, name).reset_index()) for name in _TABLES},
        "base": answer_of(study.base),
        "changed": answer_of(study.changed),
    }


def scenarios_to_document(scenarios: ScenariosData) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "interrupted": scenarios.interrupted,
        "scenarios": frame_records(scenarios.table.reset_index()),
        "base": answer_of(scenarios.base),
    }


def save_what_if(study: WhatIfData, path: PathLike) -> None:
    match writable(path, SUFFIXES).suffix.lower():
        case ".json":
            write_text(path, dump_document(what_if_to_document(study)))
        case ".csv":
            write_csv(path, _rows(study.energy))
        case ".xlsx":
            summary = {
                "changes": "; ".join(study.changes),
                "base cost": study.base.cost,
                "changed cost": study.changed.cost,
                **_finding(study),
            }
            sheets = {name: _rows(t) for name in _TABLES if len(t := getattr(study, name))}
            write_workbook(path, {"summary": [("key", "value"), *summary.items()], **sheets})


def save_scenarios(scenarios: ScenariosData, path: PathLike) -> None:
    match writable(path, SUFFIXES).suffix.lower():
        case ".json":
            write_text(path, dump_document(scenarios_to_document(scenarios)))
        case ".csv":
            write_csv(path, _rows(scenarios.table))
        case ".xlsx":
            changes = {name: own.energy["difference"] for name, own in scenarios.solved.items()}
            energy = pd.DataFrame(list(changes.values()), pd.Index(list(changes), name="scenario"))
            sheets = {"scenarios": scenarios.table, "MWh difference": energy}
            write_workbook(path, {title: _rows(table) for title, table in sheets.items()})


def _finding(study: WhatIfData) -> dict[str, Any]:
    return {
        "verdict": f"{words.verdict(study)} {words.certainty(study)}".strip(),
        "difference": study.difference,
        "emission_difference": study.emission_difference,
        "conclusive": study.conclusive,
    }


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    return frame_rows(table.reset_index(allow_duplicates=True))
