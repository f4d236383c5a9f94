"""Trying a method on a toy problem before its runs count."""

from contextlib import suppress
from functools import cache
from typing import Any

from dedkit.methods import Algorithm, option_takers, stand_in, takes_options
from dedkit.solving import solve
from dedmodel.data.problem import Problem
from dedmodel.data.unit import Unit
from dedmodel.errors import InputError
from heuristics.options import share_out


def check_options(method: str | Algorithm, options: dict[str, Any]) -> None:
    """Refuse a wrong option now, not once in every run. A user's function is not called."""
    if callable(method):
        share_out(options, *option_takers(method))
    elif options:
        _rehearse(method, _toy(valve_amp=0), time_limit=0, options=options)


def warm_up(method: str | Algorithm) -> None:
    """Load the method's libraries and kernels, so that a worker's first run is not the slowest."""
    _warm_up(stand_in(method))


@cache
def _warm_up(method: str) -> None:
    with suppress(InputError):  # a refusal is for the real run to report
        options = {"evaluations": 100} if takes_options(method) else {}
        _rehearse(method, _toy(valve_amp=20), options=options)


def _rehearse(method: str, toy: Problem, **settings: Any) -> None:
    if solve(toy, method, threads=1, **settings).interrupted:
        raise KeyboardInterrupt


def _toy(valve_amp: float) -> Problem:
    unit = Unit(p_min=10, p_max=100, c1=10, c2=0.01, valve_amp=valve_amp, valve_freq=0.05)
    return Problem(units=(unit, unit.replace(c1=11, ramp_up=40)), demand=(90, 140))
