"""The JSON form of a check."""

import math
from dataclasses import asdict
from typing import Any

from dedreport.data.check import Check


def check_to_document(verdict: Check) -> dict[str, Any]:
    document: dict[str, Any] = {
        "feasible": verdict.feasible,
        "passed": verdict.passed,
        **asdict(verdict),
    }
    document["losses"] = verdict.losses.tolist()
    for violation in (*document["violations"], *document["excused"]):
        if violation["family"] != "line":
            del violation["contingency"]
    if verdict.lower_bound == math.inf:
        document["lower_bound"] = None
    return document
