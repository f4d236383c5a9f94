import os
import sys
import threading

import pandas as pd
import pytest

import dedkit
from dedkit import InputError


def methods():
    """Made inside a function, so that they reach the workers by value."""

    def guess(search):
        search.evaluate(search.sample(5))

    def dying(search):
        os._exit(3)

    return guess, dying


def table(entrants, runs=2, **where):
    comparison = dedkit.compare("ed3", entrants, runs, evaluations=200, bound=False, **where)
    return comparison.runs.drop(columns="seconds")


def test_results_do_not_depend_on_the_number_of_workers():
    entrants = ["de", methods()[0]]
    pd.testing.assert_frame_equal(table(entrants, jobs=2), table(entrants, jobs=1))


def test_a_dying_worker_loses_only_its_own_run():
    guess, dying = methods()
    runs = table([guess, dying, "de"], runs=1, jobs=2)
    assert list(runs["status"]) == ["feasible", "error", "feasible"]
    assert "worker died" in runs["error"][1]


def test_a_function_that_cannot_be_sent_to_a_worker_says_so():
    lock = threading.Lock()
    runs = table([lambda search: lock.locked()], runs=1, jobs=2)
    assert "one job" in runs["error"][0]


def test_a_dask_cluster_gives_the_same_results_and_survives_a_dying_worker():
    dask = pytest.importorskip("dask")
    distributed = pytest.importorskip("distributed")
    guess, dying = methods()
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
    ):
        runs = table([dying, guess, "de"], runs=1, scheduler=cluster.scheduler_address)
    assert list(runs["status"]) == ["error", "feasible", "feasible"]
    assert list(runs["cost"][1:]) == list(table([guess, "de"], runs=1, jobs=1)["cost"])


def test_a_scheduler_without_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "dedkit.comparing.running.cluster", None)
    with pytest.raises(InputError, match=r"dedkit\[dask\]"):
        table("de", scheduler="unused")
