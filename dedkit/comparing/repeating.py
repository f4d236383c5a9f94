"""What a comparison records so that a reader can repeat it."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from dedkit.comparing.running.trial import Trial
from dedkit.method_file import MethodFile
from dedkit.methods import Algorithm, method_name, option_takers
from dedmodel.data.problem import Problem
from instances.catalogue import is_bundled


def parameters_by_label(trials: list[Trial]) -> dict[str, dict[str, Any]]:
    """Every option of every method, whether given or left at its default."""
    return {
        label: {
            name: value if isinstance(value, str | int | float) else repr(value)
            for taker in option_takers(trial.method)
            for name, default in _defaults(taker).items()
            if (value := trial.settings["options"].get(name, default)) is not None
        }
        for label, trial in _by_label(trials).items()
    }


def python_call(
    problems: Mapping[str, Problem],
    trials: list[Trial],
    seeds: range,
    settings: Mapping[str, Any],
    function: Callable[..., Any],
) -> str:
    """The call of `function`. The user's own problems and functions appear as variables."""
    cases = {
        label: (problem.name, repr(problem.name) if is_bundled(problem) else f"cases[{label!r}]")
        for label, problem in problems.items()
    }
    methods = {label: _spelled(trial.method) for label, trial in _by_label(trials).items()}
    defaults = _defaults(function)
    arguments = [_collection(cases), _collection(methods), f"runs={len(seeds)}", f"seed={seeds[0]}"]
    arguments += [
        f"{name}={value!r}" for name, value in settings.items() if value != defaults[name]
    ]
    return f"dedkit.{function.__name__}({', '.join(arguments)})"


def _by_label(trials: list[Trial]) -> dict[str, Trial]:
    return {trial.key.method: trial for trial in trials if trial.key.method is not None}


def _defaults(function: Callable[..., Any]) -> dict[str, Any]:
    return {
        name: None if parameter.default is parameter.empty else parameter.default
        for name, parameter in inspect.signature(function).parameters.items()
    }


def _spelled(method: str | Algorithm) -> tuple[str, str]:
    name = method_name(method)
    return name, repr(name) if isinstance(method, str | MethodFile) else name


def _collection(entries: Mapping[str, tuple[str, str]]) -> str:
    """A list if each entry's own name is its label, and else a dict."""
    if all(label == name for label, (name, _) in entries.items()):
        return f"[{', '.join(code for _, code in entries.values())}]"
    return "{" + ", ".join(f"{label!r}: {code}" for label, (_, code) in entries.items()) + "}"
