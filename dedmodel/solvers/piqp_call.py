"""One call of PIQP. It has no time limit and holds the GIL, so a long call gets its own process.

That process runs this file as a script, and so the file imports nothing of ours.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import piqp

Answer = tuple[bool, np.ndarray, np.ndarray, np.ndarray]  # solved, x, and duals of = and of <=

_SETTINGS = {
    "eps_abs": 1e-8,
    "eps_rel": 1e-12,  # of the largest row, which may be 1e5 MW and must hold to 1e-6 MW
    "eps_duality_gap_abs": 1e-9,
    "eps_duality_gap_rel": 1e-10,
    "max_iter": 100,
}
# PIQP calls a QP infeasible when its multipliers outrun its regularisation, as those of congested
# lines do. So it tries again with less of that, and then with smaller multipliers too.
_GIVEN_UP = piqp.PIQP_PRIMAL_INFEASIBLE, piqp.PIQP_DUAL_INFEASIBLE, piqp.PIQP_NUMERICS
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {},
    {"delta_init": 1e-7},
    {"delta_init": 1e-7, "preconditioner_scale_cost": True},
)


def call(*matrices: Any) -> Answer:
    """Solve the QP, given as PIQP's `setup` takes it."""
    for changes in _ATTEMPTS:
        solver = piqp.SparseSolver()
        for name, value in (_SETTINGS | changes).items():
            setattr(solver.settings, name, value)
        solver.setup(*matrices)
        if (status := solver.solve()) not in _GIVEN_UP:
            break
    solved, found = status == piqp.PIQP_SOLVED, solver.result
    return solved, np.array(found.x), -found.y, found.z_l - found.z_u


def call_apart(*matrices: Any, watch: Callable[..., Any]) -> Answer | None:
    """The same in a process that ``watch(work, stop)`` may end, in which case there is none."""
    try:
        child = subprocess.Popen(
            [sys.executable, "-P", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )
    except OSError:  # Python is embedded, or may start no process
        return call(*matrices)
    stopped = []

    def stop() -> None:
        stopped.append(True)
        child.kill()

    with child:
        reply, _ = watch(lambda: child.communicate(pickle.dumps(matrices)), stop)
    with suppress(pickle.UnpicklingError, EOFError):
        return pickle.loads(reply)
    return None if stopped or child.returncode < 0 else call(*matrices)


if __name__ == "__main__":
    pickle.dump(call(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
