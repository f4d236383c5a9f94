"""Running trials through joblib, on local cores or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Generator, Iterator
from importlib import import_module
from itertools import islice
from pickle import PicklingError
from typing import Any, Self

from joblib import Parallel, cpu_count, delayed
from joblib.externals.loky import BrokenProcessPool

from dedkit.arguments import require_whole
from dedkit.comparing.running.trial import Ending, Trial, attempt
from dedmodel.errors import InputError


class Workers:
    """Does up to `jobs` runs at a time. A single local job runs in this process."""

    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        all_of_them = jobs is None or jobs == -1  # joblib's spelling
        wanted = None if all_of_them else require_whole("jobs", jobs, 1)
        self._losses: tuple[type[Exception], ...] = (BrokenProcessPool, PicklingError)
        self._cluster = None if scheduler is None else _connect(scheduler)
        if self._cluster:
            self._losses += self._cluster.losses
        self._jobs = wanted or (self._cluster.threads if self._cluster else cpu_count())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._cluster:
            self._cluster.close()

    def run(self, trials: list[Trial]) -> Generator[Ending]:
        """Yield each ending as it comes.

        A worker that dies takes its neighbours' runs with it, and nothing says whose fault it
        was. So the runs that were under way are repeated one at a time, and then the rest go on.
        """
        if self._jobs == 1 and not self._cluster:
            yield from map(attempt, trials)
            return
        pending = {trial.key: trial for trial in trials}
        while pending:
            try:
                for ending in self._together(list(pending.values())):
                    del pending[ending.key]
                    yield ending
            except self._losses:
                for key in list(islice(pending, self._jobs)):
                    yield self._alone(pending.pop(key))

    def _alone(self, trial: Trial) -> Ending:
        try:
            (ending,) = self._together([trial])
        except PicklingError:
            return Ending(trial.key, error="the method cannot be sent to a worker; use one job")
        except self._losses as loss:
            return Ending(trial.key, error=f"the worker died: {' '.join(str(loss).split())}")
        return ending

    def _together(self, trials: list[Trial]) -> Iterator[Ending]:
        local = {"backend": "loky", "initializer": _follow, "initargs": (os.getpid(),)}
        parallel = Parallel(
            n_jobs=self._jobs,
            batch_size=1,
            pre_dispatch=self._jobs,
            return_as="generator_unordered",
            max_nbytes=None,
            **({"backend": self._cluster} if self._cluster else local),
        )
        return parallel(delayed(attempt)(trial) for trial in trials)


def _connect(address: str) -> Any:
    try:
        cluster = import_module("dedkit.comparing.running.cluster")  # Dask is optional
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'dedkit[dask]'") from None
    return cluster.Cluster(address)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent process, and end when it does, even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere the parent may be a launcher, and its id outlives it
        threading.Thread(target=watch, daemon=True).start()
