"""The clock of time limits. It stands still while kernels compile on first use."""

import time

_paused_for = 0.0
_paused_at: float | None = None


def now() -> float:
    return (_paused_at or time.perf_counter()) - _paused_for


def pause() -> None:
    global _paused_at
    _paused_at = time.perf_counter()


def resume() -> None:
    global _paused_at, _paused_for
    if _paused_at is not None:
        _paused_for, _paused_at = _paused_for + time.perf_counter() - _paused_at, None
