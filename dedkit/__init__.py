"""Static and dynamic economic dispatch: audited schedules with proven bounds.

The names in `__all__` are the public surface. Each loads on first use, so that importing
dedkit, or asking the command line for help, loads no solver.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "dedkit.cases": ("from_tables", "list_cases", "load", "save"),
    "dedkit.checking": ("Check", "check"),
    "dedkit.comparing.comparison": ("Comparison", "compare"),
    "dedkit.front": ("ParetoFront", "pareto"),
    "dedkit.modelling": ("build_model", "export", "solve_model"),
    "dedkit.result": ("Result",),
    "dedkit.result_file": ("load_result",),
    "dedkit.solving": ("solve",),
    "dedmodel.audit": ("Violation",),
    "dedmodel.data.loss": ("Loss",),
    "dedmodel.data.problem": ("Group", "Problem", "Renewable"),
    "dedmodel.data.tiling": ("tile",),
    "dedmodel.data.unit": ("Emission", "Fuel", "Unit"),
    "dedmodel.errors": ("InputError", "InputWarning"),
    "heuristics.population.search": ("Search",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = sorted([*_HOMES, "plots"])


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("dedkit.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'dedkit' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
