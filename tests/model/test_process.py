"""dedkit is a guest in the user's process: their threads, signals and libraries stay theirs."""

import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

import dedkit
from dedmodel import clock
from dedmodel.model.builder import build
from dedmodel.polling import until_expired
from dedmodel.run import Run
from dedmodel.solvers.arrays.reader import read
from dedmodel.system import System
from dedmodel.threads import in_parallel, watched

FIRST_USE = """
import multiprocessing, sys
from concurrent.futures import ThreadPoolExecutor
import dedkit

dedkit.solve("ded10_linear")
assert "pyomo" not in sys.modules
jobs = [
    lambda: dedkit.solve_model(dedkit.build_model("ded10_linear")),
    lambda: dedkit.solve("ded10_linear", "exact", solver="appsi_highs"),
]
with ThreadPoolExecutor(4) as pool:
    assert {round(r.cost) for r in pool.map(lambda job: job(), jobs[:1] * 3 + jobs[1:])} == {85011}
multiprocessing.set_start_method("spawn")
"""


def test_pyomo_is_loaded_only_when_needed_safely_from_threads_and_leaves_no_trace():
    subprocess.run([sys.executable, "-c", FIRST_USE], check=True)


def test_the_user_can_still_choose_the_threads_of_their_own_highs():
    def after_a_solve():
        dedkit.solve("ded10_linear")
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        highs.minimize(highs.addVariable(1, 5))
        return highs.getModelStatus()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(after_a_solve).result() == highspy.HighsModelStatus.kOptimal


def test_solves_share_a_few_threads_since_scip_crashes_at_its_64th():
    threads = {watched(threading.current_thread, Run()) for _ in range(200)}
    assert len(threads) <= 32


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs SIGALRM")
@pytest.mark.parametrize(("form", "solver"), [("milp", None), ("exact", "scip"), ("smooth", None)])
def test_an_exception_from_the_users_signal_handler_reaches_them(form, solver):
    if solver:
        pytest.importorskip("pyscipopt")

    def give_up(*_):
        raise TimeoutError

    model = dedkit.build_model(
        "ded5", form, **({"schedule": [[100] * 5] * 24} if form == "smooth" else {})
    )
    before = signal.signal(signal.SIGALRM, give_up)
    try:
        with pytest.raises(TimeoutError):
            signal.setitimer(signal.ITIMER_REAL, 0.3)
            for _ in range(200):
                dedkit.solve_model(model, solver=solver, time_limit=5)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_a_pause_stops_the_clock_of_its_own_solve_only():
    ours = clock.current()
    with clock.paused(), ThreadPoolExecutor(1) as pool:
        assert pool.submit(clock.current).result() is not ours
        assert in_parallel(lambda _: clock.now(), [0, 1], 2) == [ours.now()] * 2


def test_an_expired_run_cuts_short_the_building_and_the_reading_of_a_model():
    system, finished = System.of(dedkit.load("ded10")), []
    model = build(system, "exact")
    for step in (lambda: build(system, "exact"), lambda: read(model)):
        with until_expired(Run(deadline=0)):
            finished.append(step())
    assert not finished


def test_a_model_survives_pickling():
    result = dedkit.solve_model(pickle.loads(pickle.dumps(dedkit.build_model("ded6"))))
    assert (result.status, result.cost) == ("optimal", pytest.approx(313_405.41, abs=0.01))
