"""Notes and warnings on standard error. What arrives as both is printed once."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from dedmodel.errors import InternalFault
from dedreport.terminal import notify

_said: set[str] = set()


def note(*messages: str, kind: str = "note") -> None:
    for message in messages:
        if message not in _said:
            _said.add(message)
            notify(f"{kind}: {message}")


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show a warning as a line of text, without Python's file name and line number."""

    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        prefix = "internal check failed: " * issubclass(category, InternalFault)
        note(f"{prefix}{message}", kind="warning")

    _said.clear()
    with warnings.catch_warnings():
        warnings.showwarning = show  # type: ignore[assignment]
        yield
