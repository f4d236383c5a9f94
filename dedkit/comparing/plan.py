"""From the arguments of `compare` to a list of runs. Bad usage is refused here, before any work."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

from dedkit.arguments import require_number, require_whole
from dedkit.cases import Case, as_problem
from dedkit.comparing.running.rehearsal import check_options
from dedkit.comparing.running.trial import Key, Trial
from dedkit.methods import Algorithm, find_method, method_name, pinned, takes_options
from dedkit.solving import objective_from
from dedmodel.data.limits import require_at_most
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, located, unknown
from dedmodel.system import System

Cases = Case | Iterable[Case] | Mapping[str, Case]
Entrant = str | Algorithm
Methods = Entrant | Iterable[Entrant] | Mapping[str, Entrant]

DEFAULT_EVALUATIONS = 20_000
MOST_RUNS = 1_000_000


class Budget(NamedTuple):
    time_limit: float | None
    evaluations: int | None

    @classmethod
    def checked(cls, time_limit: float | None, evaluations: int | None) -> Self:
        return cls(
            None if time_limit is None else require_number("time_limit", time_limit, 0),
            None if evaluations is None else require_whole("evaluations", evaluations, 1),
        )

    def applied_to(self, options: dict[str, Any]) -> dict[str, Any]:
        """The options of a method that counts evaluations. A limit among them stands."""
        if self.evaluations is not None:
            return {"evaluations": self.evaluations, **options}
        if self.time_limit is None and "iterations" not in options:
            return {"evaluations": DEFAULT_EVALUATIONS, **options}
        return options


def labelled_cases(cases: Cases) -> dict[str, Problem]:
    if isinstance(cases, Mapping):
        return {str(label): as_problem(case) for label, case in cases.items()}
    several = isinstance(cases, Iterable) and not isinstance(cases, str | Problem)
    listed: list[Any] = list(cases) if several else [cases]  # type: ignore[arg-type]
    problems = [as_problem(case) for case in listed]
    names = [
        problem.name or (Path(case).stem if isinstance(case, str | os.PathLike) else "case")
        for case, problem in zip(listed, problems, strict=True)
    ]
    return dict(zip(_distinct(names), problems, strict=True))


def plan_trials(
    problems: Mapping[str, Problem],
    methods: Methods,
    seeds: range,
    budget: Budget,
    options: Mapping[str, Any],
    goal: dict[str, Any],
    bound: bool,
) -> list[Trial]:
    """Seed by seed, so that a study that is stopped early has treated the methods alike."""
    entrants = _labelled_methods(methods)
    if not problems or not entrants:
        raise InputError("a comparison needs at least one case and one method")
    require_at_most(len(problems) * len(entrants) * (seeds.stop - seeds.start), MOST_RUNS, "runs")
    objective = objective_from(goal["objective"], goal["emission_price"], goal["emission_cap"])
    for case, problem in problems.items():
        with located(case):
            System.of(problem, objective)
    settings = {
        label: {**goal, "time_limit": budget.time_limit, "options": own}
        for label, own in _options_by_label(entrants, options, budget).items()
    }
    provers = [
        Trial(Key(case, None, 1), problem, "auto", {**goal, "time_limit": None, "options": {}})
        for case, problem in problems.items()
        if bound and "auto" not in entrants.values()
    ]
    return provers + [
        Trial(Key(case, label, seed), problem, method, settings[label])
        for seed in seeds
        for case, problem in problems.items()
        for label, method in entrants.items()
    ]


def _labelled_methods(methods: Methods) -> dict[str, Entrant]:
    if isinstance(methods, Mapping):
        entrants = {str(label): method for label, method in methods.items()}
    else:
        several = isinstance(methods, Iterable) and not isinstance(methods, str)
        listed: list[Any] = list(methods) if several else [methods]  # type: ignore[arg-type]
        listed = [method for k, method in enumerate(listed) if method not in listed[:k]]
        entrants = dict(zip(_distinct(map(method_name, listed)), listed, strict=True))
    entrants = {label: pinned(method) for label, method in entrants.items()}
    for method in entrants.values():
        find_method(method)
    return entrants


def _options_by_label(
    entrants: Mapping[str, Entrant], options: Mapping[str, Any], budget: Budget
) -> dict[str, dict[str, Any]]:
    shared = {name: value for name, value in options.items() if not isinstance(value, Mapping)}
    for label in options.keys() - shared.keys() - entrants.keys():
        raise unknown("method in the options", label, entrants)
    if shared and not any(map(takes_options, entrants.values())):
        raise InputError(f"none of the methods has the option {next(iter(shared))!r}")
    by_label = {}
    for label, method in entrants.items():
        own = {} if label in shared else dict(options.get(label, {}))
        given = shared | own if takes_options(method) else own
        with located(label):
            check_options(method, given)
        by_label[label] = budget.applied_to(given) if takes_options(method) else given
    return by_label


def _distinct(names: Iterable[str]) -> list[str]:
    """Number any repeats: "a", "a (2)", "a (3)"."""
    labels: list[str] = []
    for name in names:
        label, number = name, 1
        while label in labels:
            number += 1
            label = f"{name} ({number})"
        labels.append(label)
    return labels
