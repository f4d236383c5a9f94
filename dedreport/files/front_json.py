"""The JSON form of a Pareto front."""

from typing import Any

import numpy as np

from dedreport.data.front import FrontData

FORMAT_VERSION = 1


def front_to_document(front: FrontData) -> dict[str, Any]:
    points = [
        {
            "cost": point.cost,
            "emission": point.emission,
            "compromise": point is front.compromise,
            "schedule": np.asarray(point.outputs).tolist(),
        }
        for point in front
    ]
    return {
        "format_version": FORMAT_VERSION,
        "units": front.problem.unit_names,
        "columns": front.problem.columns,
        "points": points,
        "seconds": front.seconds,
        "reason": front.reason,
        "interrupted": front.interrupted,
    }
