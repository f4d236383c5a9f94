"""`change`: a problem with some of its fields set or scaled."""

import warnings
from collections.abc import Iterator
from contextlib import suppress

from dedkit.cases import Case, as_problem
from dedkit.changing.draft import FOLLOWS, Draft
from dedkit.changing.editing import edit
from dedkit.changing.targets import Slot
from dedkit.changing.values import Changes, Pairs, as_pairs, spelled
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, InputWarning, located

_GRID_UNUSED = "the file's buses and lines count only with --network matpower or pglib"


def change(problem: Case, changes: Changes) -> Problem:
    """A copy of the problem with some fields changed. docs/what-if.md describes the targets.

    Parameters
    ----------
    problem
        A `Problem`, a bundled name or a path.
    changes
        Values by target, such as ``{"demand": "-10%", "G6.on[10-14]": False, "*.ramp_up": 50}``,
        or a list of texts such as ``"demand=-10%"``. They apply in their order. A value with a
        sign and a percent mark is relative, and periods count from 1.

    Raises
    ------
    InputError
        If a target names nothing or is ambiguous, or the changed problem is not valid.
    """
    changed, remarks = change_with_remarks(as_problem(problem), as_pairs(changes))
    for remark in remarks:
        warnings.warn(remark, InputWarning, stacklevel=2)
    return changed


def change_with_remarks(
    problem: Problem, pairs: Pairs, idle_is_odd: bool = True
) -> tuple[Problem, list[str]]:
    """The changed problem, and what its author may have overlooked."""
    try:
        changed, idle, remarks = _changed(problem, pairs)
    except InputError as error:
        if _fits_the_unused_grid(problem, pairs):
            raise InputError(f"{error} ({_GRID_UNUSED})") from None
        raise
    remarks = idle * idle_is_odd + remarks
    return changed.read_with(notes=(*changed.reading.notes, *remarks)), remarks


def _changed(problem: Problem, pairs: Pairs) -> tuple[Problem, list[str], list[str]]:
    draft, idle, altered = Draft(problem), [], []
    for target, value in pairs:
        with located(_shown([(target, value)])):
            slots = edit(draft, target, value)
        altered += slots
        if not slots:
            idle.append(f"{_shown([(target, value)])} changes nothing: the case has that value")
    with located(f"with {_shown(pairs)}"):
        return draft.build(), idle, list(_left_behind(altered))


def _fits_the_unused_grid(problem: Problem, pairs: Pairs) -> bool:
    with suppress(InputError):
        return problem.reading.grid is not None and bool(_changed(problem.reading.grid(), pairs))
    return False


def _left_behind(altered: list[Slot]) -> Iterator[str]:
    """Fields that would have followed a changed one, had the case not stated them apart."""
    touched = dict.fromkeys((slot.owner, slot.field) for slot in altered)
    for follower, leader in FOLLOWS.items():
        owners = [
            owner
            for owner, field in touched
            if field == leader
            and owner.fields.get(follower) not in (None, ())
            and (owner, follower) not in touched
        ]
        if owners:
            others = f" and {len(owners) - 1:,} more" * (len(owners) > 1)
            yield f"{owners[0].place(follower)}{others}: stated apart from {leader}, so unchanged"


def _shown(pairs: Pairs) -> str:
    text = ", ".join(spelled(*pair) for pair in pairs)
    return text if len(text) <= 100 else text[:97] + "..."
