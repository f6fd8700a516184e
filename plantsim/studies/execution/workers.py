"""Where cases run: in this process, or in others on this machine."""

import gc
import os
import signal
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from typing import Any

from plantsim.common.threads import ONE_THREAD

# Else the C library returns each case's memory to the system, and the next asks for it again.
_VARIABLES = ONE_THREAD | dict.fromkeys(("MALLOC_TOP_PAD_", "MALLOC_MMAP_THRESHOLD_"), "8000000")

_resident: list[Callable[[Any], Any]] = []


class WorkerLostError(Exception):
    """The process died while it held the case."""


class Workers(ABC):
    """Runs functions. A function returns its own errors, so that any raised is the workers'."""

    window: int
    """How many cases to hold at once: enough to leave no worker idle, and no more in memory."""

    @abstractmethod
    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future[Any]: ...

    def finished(self, futures: Collection[Future[Any]]) -> set[Future[Any]]:
        """Wait for at least one."""
        return wait(futures, return_when=FIRST_COMPLETED).done

    def result(self, future: Future[Any]) -> Any:
        return future.result()

    @abstractmethod
    def close(self) -> None: ...


class ThisProcess(Workers):
    window = 1

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(argument))
        return future

    def close(self) -> None:
        """There is nothing to release."""


class Processes(Workers):
    """Long-lived processes, which keep their envelopes from case to case.

    `resident` is sent to each once, with all that it holds. `call_resident` then runs it.
    """

    def __init__(self, count: int, resident: Callable[[Any], Any] | None = None) -> None:
        self.window = 2 * count
        self._count, self._resident = count, resident
        self._pool: Any = None

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
        # Unlike the standard library's pool, loky needs no __main__ guard in the user's script.
        from joblib.externals import loky

        if self._pool is not None:
            try:
                return self._pool.submit(function, argument)
            except loky.BrokenProcessPool:
                self.close()
        self._pool = loky.ProcessPoolExecutor(
            self._count, initializer=_serve, initargs=(os.getpid(), self._resident), env=_VARIABLES
        )
        with _interrupt_ignored():
            return self._pool.submit(function, argument)

    def result(self, future: Future[Any]) -> Any:
        from joblib.externals.loky.process_executor import TerminatedWorkerError

        try:
            return future.result()
        except TerminatedWorkerError as error:
            raise WorkerLostError from error

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None


@contextmanager
def _interrupt_ignored() -> Iterator[None]:
    """Processes started here inherit this, so Ctrl-C during their imports prints nothing."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def call_resident(argument: Any) -> Any:
    return _resident[0](argument)


def _serve(parent: int, resident: Callable[[Any], Any] | None) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    gc.freeze()  # the imports are here to stay, and need not be searched for garbage
    _resident[:] = [resident] if resident else []
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
