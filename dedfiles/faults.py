"""Gathering all that is wrong with some files, so that one refusal lists it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from dedmodel.errors import InputError

_IN_PYTHON = "\nIn Python, pass the text after each --column in a list, as columns=[...]."
_MOST_SHOWN = 40
_MOST_GATHERED = 200  # beyond this the file is something else, and reading on only takes time

_faults: ContextVar[list[str] | None] = ContextVar("faults", default=None)


class _Stop(Exception):
    """Nothing more can be learnt, and the reasons are already gathered."""


@contextmanager
def gathered() -> Iterator[None]:
    """At the end, raise one `InputError` for all that was reported or raised inside."""
    faults: list[str] = []
    token = _faults.set(faults)
    try:
        yield
    except InputError as error:
        faults.append(str(error))
    except _Stop:
        pass
    finally:
        _faults.reset(token)
    if distinct := list(dict.fromkeys(faults)):
        message = distinct[0] if len(distinct) == 1 else _listed(distinct)
        raise InputError(message + _IN_PYTHON * ("give --column" in message)) from None


def report(error: InputError) -> None:
    """Keep a fault for the end, and let reading go on."""
    if (faults := _faults.get()) is None:
        raise error
    faults.append(str(error))
    if len(faults) > _MOST_GATHERED:
        raise _Stop


@contextmanager
def attempt() -> Iterator[None]:
    """Report a fault raised inside, and go on after the block."""
    try:
        yield
    except InputError as error:
        report(error)


def any_faults() -> bool:
    return bool(_faults.get())


def stop_at_faults() -> None:
    """End the reading here, if what follows would only repeat the faults so far."""
    if any_faults():
        raise _Stop


def _listed(faults: list[str]) -> str:
    lines = [f"- {fault}" for fault in faults[:_MOST_SHOWN]]
    if len(faults) > _MOST_SHOWN:
        return "\n".join([f"over {_MOST_SHOWN} problems; the first are:", *lines])
    return "\n".join([f"{len(faults)} problems:", *lines])
