"""A joblib backend for a Dask cluster.

joblib's own waits for ever on a task whose worker was killed, and quietly keeps the work on this
machine if the cluster has a single thread.
"""

import warnings
from collections.abc import Callable
from typing import Any

from distributed import Client, Future, KilledWorker
from joblib import ParallelBackendBase

from dedmodel.errors import InputError, InputWarning

_PATIENCE = 10  # seconds to wait for the scheduler, and then for its first worker


class Cluster(ParallelBackendBase):
    supports_retrieve_callback = True
    losses = (KilledWorker,)

    def __init__(self, address: str) -> None:
        super().__init__(nesting_level=0)
        self._futures: set[Future] = set()
        if not address.strip():
            raise InputError("scheduler is empty; give an address such as tcp://127.0.0.1:8786")
        try:
            self._client = Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"scheduler {address}: cannot connect: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            self.close()
            raise InputError(f"scheduler {address}: it has no workers") from None
        threads = self._client.nthreads().values()
        self.threads = sum(threads)
        if self.threads > len(threads):
            warnings.warn(
                f"scheduler {address}: runs that share a worker slow each other; "
                "for fair times, start the workers with --nthreads 1",
                InputWarning,
                stacklevel=2,
            )

    def close(self) -> None:
        self._client.close()

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(n_jobs, 2)  # with 1, joblib would bypass the backend

    def submit(self, func: Callable[[], Any], callback: Callable[[Future], None]) -> Future:
        future = self._client.submit(func, pure=False)
        self._futures.add(future)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Future) -> Any:
        self._futures.discard(future)
        return future.result()

    def abort_everything(self, ensure_ready: bool = True) -> None:
        abandoned, self._futures = list(self._futures), set()
        self._client.cancel(abandoned)
