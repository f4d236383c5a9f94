"""The method registry. A method's module is imported only when the method is used."""

from collections.abc import Callable, Mapping
from pkgutil import resolve_name
from typing import Any

from dedkit.method_file import MethodFile
from dedmodel.errors import InputError, unknown
from dedmodel.run import Method

# These take (system, run).
_RECIPES = {
    "auto": "hybrid.default.recipes:auto",
    "exact": "hybrid.default.recipes:exact",
    "miqp": "hybrid.default.recipes:miqp",
    "ipopt": "hybrid.baselines:ipopt",
    "lambda": "heuristics.lambda_iteration:lambda_iteration",
}
# These take a `Search`, as a user's own algorithm does.
_ALGORITHMS = {
    name: f"heuristics.population.{name}:{name}"
    for name in ("de", "dso", "pso", "ipso", "wca", "ba", "mba")
}
_LAMBDA_OPTIONS = "heuristics.lambda_iteration:_dispatch"
_REFINED = "-sqp"
_TAKE_A_SOLVER = ("exact", "miqp")
_TAKE_NO_OPTIONS = ("auto", "exact", "miqp", "ipopt")

METHOD_NAMES = (*_RECIPES, *_ALGORITHMS, *(name + _REFINED for name in _ALGORITHMS))

Algorithm = Callable[..., Any]


def pinned(method: str | Algorithm) -> str | Algorithm:
    """The method, with the file of "FILE.py:FUNCTION" read now, so that no later edit counts."""
    names_a_file = isinstance(method, str) and (":" in method or ".py" in method.lower())
    return MethodFile.read(str(method), _REFINED) if names_a_file else method


def find_method(method: str | Algorithm) -> Method:
    """The method of that name, or one that runs the user's own algorithm."""
    method = pinned(method)
    if isinstance(method, str) and method in _RECIPES:
        return resolve_name(_RECIPES[method])
    algorithm, refined = _algorithm(method)
    return resolve_name("hybrid.population:population_method")(algorithm, refined=refined)


def option_takers(method: str | Algorithm) -> list[Algorithm]:
    """The functions whose keyword parameters are the method's options."""
    if isinstance(method, str) and method in _RECIPES:
        return [resolve_name(_LAMBDA_OPTIONS)] if takes_options(method) else []
    return [_algorithm(pinned(method))[0], resolve_name("heuristics.population.search:Search")]


def stand_in(method: str | Algorithm) -> str:
    """A built-in method that loads the same libraries and kernels."""
    if isinstance(method, str):
        return method
    return "de" + _REFINED * (isinstance(method, MethodFile) and method.refined)


def method_name(method: str | Algorithm) -> str:
    if isinstance(method, MethodFile):
        return method.name
    return method if isinstance(method, str) else getattr(method, "__name__", "custom")


def takes_options(method: str | Algorithm) -> bool:
    return method not in _TAKE_NO_OPTIONS


def check_settings(
    method: str | Algorithm, solver: str | None, options: Mapping[str, Any] | None
) -> None:
    """Refuse a setting that the method would silently ignore."""
    if solver is not None and method not in _TAKE_A_SOLVER:
        raise InputError(f"solver applies to the methods {' and '.join(_TAKE_A_SOLVER)} only")
    if options and not takes_options(method):
        raise InputError(f"the method {method!r} has no option {next(iter(options))!r}")


def _algorithm(method: str | Algorithm) -> tuple[Algorithm, bool]:
    """The function of a `Search`, and whether a refinement follows it."""
    if isinstance(method, MethodFile):
        return method.algorithm(), method.refined
    if callable(method):
        return method, False
    if method not in METHOD_NAMES:
        raise unknown("method", method, METHOD_NAMES)
    return resolve_name(_ALGORITHMS[method.removesuffix(_REFINED)]), method.endswith(_REFINED)
