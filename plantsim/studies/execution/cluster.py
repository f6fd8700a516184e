"""Cases on a Dask distributed cluster."""

import pickle
import time
import warnings
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from typing import Any

from plantsim.common.errors import InputError
from plantsim.common.version import __version__
from plantsim.studies.execution.workers import WorkerLostError, Workers

CONNECT_SECONDS = 5.0
WORKER_WAIT_SECONDS = 60.0
_POLL_SECONDS = 1.0
_RESUME = "Then run the study again: it resumes."


class Cluster(Workers):
    """The scheduler hands the cases of a worker that stops to the others."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
            from distributed.comm import get_address_host_port
        except ImportError:
            raise InputError(
                "A scheduler needs Dask distributed. Install it: pip install 'plantsim[cluster]'"
            ) from None
        self._address = address
        try:
            # A Client that is given a malformed address hangs as it closes.
            get_address_host_port(address)
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, NotImplementedError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address} ({error}). Start one with "
                "`dask scheduler`, and give the address that it prints, as tcp://HOST:8786."
            ) from error
        self._executor = self._client.get_executor(pure=False)
        self._count_threads()

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
        from distributed.protocol.pickle import dumps

        # As bytes, the case passes through the scheduler unopened.
        packed = dumps((function, argument))
        if self._client.status != "running":
            raise self._scheduler_lost()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(_run_packed, packed, __version__)

    def finished(self, futures: Collection[Future[Any]]) -> set[Future[Any]]:
        staffed = time.monotonic()
        while not (done := wait(futures, _POLL_SECONDS, FIRST_COMPLETED).done):
            if self._count_threads():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > WORKER_WAIT_SECONDS:
                raise ConnectionError(
                    f"The scheduler at {self._address} has had no workers for "
                    f"{WORKER_WAIT_SECONDS:g} s. Start some with `dask worker {self._address}`. "
                    f"{_RESUME}"
                )
        if time.monotonic() - self._counted > _POLL_SECONDS:
            self._count_threads()
        return done

    def result(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker as error:
            raise WorkerLostError from error
        except CancelledError as error:
            raise self._scheduler_lost() from error
        except (ImportError, RuntimeError) as error:
            raise InputError(
                f"The cluster at {self._address} cannot run the case ({error}). Install plantsim "
                f"{__version__} for the scheduler and every worker. {_RESUME}"
            ) from error

    def close(self) -> None:
        self._client.close()

    def _count_threads(self) -> int:
        """Workers come and go, and the window follows them."""
        if self._client.status != "running":
            raise self._scheduler_lost()
        try:
            threads = sum(self._client.nthreads().values())
        except OSError as error:
            raise self._scheduler_lost() from error
        self.window = 2 * max(threads, 1)
        self._counted = time.monotonic()
        return int(threads)

    def _scheduler_lost(self) -> ConnectionError:
        return ConnectionError(f"Lost the scheduler at {self._address}. Restart it. {_RESUME}")


def _run_packed(packed: bytes, version: str) -> Any:
    if version != __version__:
        raise RuntimeError(f"a worker has plantsim {__version__}")
    function, argument = pickle.loads(packed)
    return function(argument)
