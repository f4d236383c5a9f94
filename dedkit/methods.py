"""The method registry. A method's module is imported only when the method is used."""

from collections.abc import Callable, Mapping
from pkgutil import resolve_name
from typing import Any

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
_REFINED = "-sqp"
_TAKE_A_SOLVER = ("exact", "miqp")
_TAKE_NO_OPTIONS = ("auto", "exact", "miqp", "ipopt")

METHOD_NAMES = (*_RECIPES, *_ALGORITHMS, *(name + _REFINED for name in _ALGORITHMS))

Algorithm = Callable[..., Any]


def find_method(method: str | Algorithm) -> Method:
    """The method of that name, or one that runs the user's own algorithm."""
    if not callable(method) and method not in METHOD_NAMES:
        raise unknown("method", method, METHOD_NAMES)
    if isinstance(method, str) and method in _RECIPES:
        return resolve_name(_RECIPES[method])

    from hybrid.population import population_method

    if callable(method):
        return population_method(method, refined=False)
    algorithm = resolve_name(_ALGORITHMS[method.removesuffix(_REFINED)])
    return population_method(algorithm, refined=method.endswith(_REFINED))


def method_name(method: str | Algorithm) -> str:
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
