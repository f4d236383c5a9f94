"""`what_if` and `run_scenarios`: a case solved as it is, and as it might be."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypedDict, Unpack

from dedfiles.atomic import PathLike
from dedkit.cases import Case, as_problem
from dedkit.changing.answers import Scenarios, WhatIf
from dedkit.changing.change import change, change_with_remarks
from dedkit.changing.scenario_table import Row, read_scenarios
from dedkit.changing.values import Changes, as_pairs, spelled
from dedkit.comparing.running.conduct import conduct
from dedkit.comparing.running.trial import Ending, Key, Trial
from dedkit.methods import Algorithm, method_name, pinned
from dedkit.result import Result
from dedkit.solving import solve
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, InputWarning, located

_BASE = ""  # among the runs; no scenario has an empty name


class Settings(TypedDict, total=False):
    """The keywords of `solve` that apply alike to the base case and to a changed one."""

    gap: float
    objective: str
    emission_price: float
    emission_cap: float | None
    window: int | None
    lookahead: int
    solver: str | None
    options: Mapping[str, Any] | None


def what_if(
    problem: Case,
    changes: Changes,
    method: str | Algorithm = "auto",
    seed: int = 1,
    time_limit: float | None = None,
    *,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    **settings: Unpack[Settings],
) -> WhatIf:
    """Solve a case as it is and with some changes, and compare the two.

    Parameters
    ----------
    problem, changes
        As in `change`.
    method, seed, time_limit, threads, **settings
        As in `solve`, for each of the two. The settings are gap, objective, emission_price,
        emission_cap, window, lookahead, solver and options.
    progress
        Called with the number of cases solved and their total.
    """
    base, pairs, method = as_problem(problem), as_pairs(changes), pinned(method)
    if not pairs:
        raise InputError("there is no change to study; give one, such as demand=-10%")
    changed, report = change(base, pairs), progress or (lambda *_: None)
    report(0, 2)
    before = solve(base, method, seed, time_limit, threads=threads, **settings)
    report(1, 2)
    with located("the changed case"):
        limit = 0 if before.interrupted else time_limit
        after = solve(changed, method, seed, limit, threads=threads, **settings)
    report(2, 2)
    return WhatIf(base=before, changed=after, changes=tuple(spelled(*pair) for pair in pairs))


def run_scenarios(
    problem: Case,
    scenarios: Any,
    method: str | Algorithm = "auto",
    seed: int = 1,
    time_limit: float | None = None,
    *,
    changes: Changes = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    study: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
    **settings: Unpack[Settings],
) -> Scenarios:
    """Solve a case as it is and in each of several scenarios, one thread to a solve.

    Parameters
    ----------
    scenarios
        A dict of changes by name, or a table with a row for each scenario: a DataFrame, or the
        path of a .csv or .xlsx file. docs/what-if.md describes the columns.
    changes
        Made in every scenario, before its own. The base case stays as it is.
    problem, method, seed, time_limit, **settings
        As in `what_if`.
    jobs, scheduler, study, progress
        As in `compare`.
    """
    base, common, method = as_problem(problem), as_pairs(changes), pinned(method)
    rows = [row._replace(pairs=common + row.pairs) for row in read_scenarios(scenarios)]
    problems = {_BASE: base} | {row.name: _changed(base, row) for row in rows}
    arguments = {"time_limit": time_limit, **settings}
    trials = [
        Trial(Key(name, method_name(method), seed), own, method, arguments, timed=False)
        for name, own in problems.items()
    ]
    results: dict[str, Result] = {}
    errors: dict[str, str] = {}

    def receive(ending: Ending) -> None:
        if ending.result:
            results[ending.key.case] = ending.result
        elif ending.key.case == _BASE:  # a wrong setting, which would fail every scenario too
            raise InputError(ending.error)
        else:
            errors[ending.key.case] = str(ending.error)

    conducted = conduct(trials, receive, jobs, scheduler, study, progress)
    if _BASE not in results:
        raise KeyboardInterrupt
    texts = {row.name: tuple(spelled(*pair) for pair in row.pairs) for row in rows}
    solved = {
        name: WhatIf(base=results[_BASE], changed=results[name], changes=own)
        for name, own in texts.items()
        if name in results
    }
    return Scenarios(
        base=results[_BASE],
        solved=solved,
        errors=errors,
        changes=texts,
        interrupted=conducted.interrupted,
    )


def _changed(base: Problem, row: Row) -> Problem:
    """A sweep often passes through the base's own value, so that alone earns no warning."""
    with located(row.place):
        if row.name == _BASE:
            raise InputError("the scenario has no name")
        changed, remarks = change_with_remarks(base, row.pairs, idle_is_odd=False)
    for remark in remarks:
        warnings.warn(f"{row.place}: {remark}", InputWarning, stacklevel=3)
    return changed
