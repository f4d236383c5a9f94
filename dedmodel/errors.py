"""What dedkit raises and warns about when the input is at fault."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_notes: ContextVar[list[str] | None] = ContextVar("notes", default=None)


class InputError(ValueError):
    """Bad input. The message names the file, unit, period or field."""


class InputWarning(UserWarning):
    """Input that was accepted, but may not mean what its author intended."""


@contextmanager
def noting() -> Iterator[list[str]]:
    """Collect what `note` and `warn` are told inside, on this thread."""
    notes: list[str] = []
    token = _notes.set(notes)
    try:
        yield notes
    finally:
        _notes.reset(token)


def note(message: str) -> None:
    """Say how some input was read, for the result and the report."""
    if (notes := _notes.get()) is not None:
        notes.append(message)


def warn(message: str) -> None:
    """Note input that may not mean what its author intended, and issue an `InputWarning`."""
    note(message)
    warnings.warn(message, InputWarning, stacklevel=3)


class InternalFault(RuntimeWarning):
    """One of dedkit's checks of its own work failed. The result's notes say so too."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    by_folded = {choice.casefold(): choice for choice in known}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return InputError(f"unknown {kind} {name!r}; did you mean {by_folded[nearest[0]]!r}?")
    choices = list(by_folded.values())
    listed = ", ".join(choices[:30]) + (", ..." if len(choices) > 30 else "")
    return InputError(f"unknown {kind} {name!r}" + (f"; choose from {listed}" if listed else ""))


@contextmanager
def located(place: object) -> Iterator[None]:
    """Prefix any `InputError` raised inside with the place where it arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
