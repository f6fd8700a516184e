"""Kernels: plain Python functions that numba compiles when one is first needed.

A kernel works on numbers, arrays, arrays of records and named tuples of these, and allocates
nothing. With NUMBA_DISABLE_JIT=1 the same functions run as they are, for debugging.
"""

import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from subprocess import DEVNULL, Popen
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from plantsim.common.kernel_cache import cache_folder, prune

Function = TypeVar("Function", bound=Callable[..., Any])
Records = NDArray[Any]

COMPILING = "Compiling plantsim's kernels. This is done once, and takes up to a minute."

# Without reference counts, passing arrays from kernel to kernel costs next to nothing.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_kernels: list[Callable[..., Any]] = []
_entries: list["_Entry"] = []
_lock = threading.Lock()


def records(kind: type, count: int) -> Records:
    """Zeroed records, with a field for each of the annotations of a class."""
    return np.zeros(count, _dtype(kind))


@cache
def _dtype(kind: type) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype(list(kind.__annotations__.items()), align=True)))


def kernel(function: Function) -> Function:
    """Let compiled code call a function. Called from Python, it runs as Python."""
    _kernels.append(function)
    return function


def entry(*example: Any, is_large: bool = False) -> Callable[[Function], Function]:
    """Make a function run compiled, for arguments of the same types as those of `example`.

    While the large entries compile, a second process takes the others.
    """

    def decorate(function: Function) -> Function:
        _entries.append(_Entry(function, example, is_large))
        return cast(Function, _entries[-1])

    return decorate


class _Entry:
    def __init__(
        self, function: Callable[..., Any], example: tuple[Any, ...], is_large: bool
    ) -> None:
        self.function, self._example, self.is_large = function, example, is_large
        self._compiled: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            with _lock:
                folder = compile_once()
                self._compiled = self.load(folder) if folder else self.function
        return self._compiled(*arguments)

    def load(self, folder: Path) -> Callable[..., Any]:
        """From the cache in `folder`, to which it is added if it is not there."""
        import numba

        signature = tuple(map(numba.typeof, self._example))
        with _configured(CACHE_DIR=str(folder)):
            dispatcher = cast(Any, numba.njit)(cache=True, **_OPTIONS)(self.function)
        try:
            # numba's own way first loads its whole compiler, at half a second and 70 MB.
            dispatcher.add_overload(
                dispatcher._cache._load_overload(signature, dispatcher.targetctx)
            )
        except (AttributeError, TypeError):  # not in the cache, or a numba that works otherwise
            _register_kernels()
            # A large entry's loops are short, and it compiles faster without vectors.
            with _configured(LOOP_VECTORIZE=0) if self.is_large else nullcontext():
                dispatcher.compile(signature)
        dispatcher.disable_compile()
        return cast(Callable[..., Any], dispatcher)


@contextmanager
def _configured(**settings: Any) -> Iterator[None]:
    """numba's settings are those of the whole process, so they are put back."""
    from numba import config

    usual = {name: getattr(config, name) for name in settings}
    vars(config).update(settings)
    try:
        yield
    finally:
        vars(config).update(usual)


@cache
def compile_once() -> Path | None:
    """The folder of the compiled kernels, filled if need be. None if they run as Python."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        return None
    from filelock import FileLock

    folder = cache_folder(_version())
    done = folder / "done"
    if not done.exists():
        with FileLock(folder / "lock"):
            if not done.exists():
                print(COMPILING, file=sys.stderr, flush=True)
                _compile_all(folder)
                done.touch()
                prune(folder)
    return folder


@cache
def _register_kernels() -> None:
    from numba.extending import register_jitable

    for function in _kernels:
        register_jitable(**_OPTIONS)(function)


def _compile_all(folder: Path) -> None:
    """Whatever the second process leaves undone is compiled here."""
    small = [each for each in _entries if not each.is_large]
    modules = ", ".join({__name__, *(each.function.__module__ for each in small)})
    program = f"import {modules}; {__name__}.compile_small({str(folder)!r})"
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with ExitStack() as waiting:
        if sys.executable and not hasattr(sys, "frozen"):
            with suppress(OSError):
                command = [sys.executable, "-P", "-c", program]
                waiting.enter_context(Popen(command, env=variables, stderr=DEVNULL))
        for each in _entries:
            if each.is_large:
                each.load(folder)
    for each in small:
        each.load(folder)


def compile_small(folder: str) -> None:
    for each in _entries:
        if not each.is_large:
            each.load(Path(folder))


def _version() -> str:
    """Of all that goes into the machine code. numba itself watches only an entry's own file."""
    import numba
    from llvmlite.binding import get_host_cpu_name

    facts: set[object] = {sys.version, numba.__version__, np.__version__, get_host_cpu_name()}
    for function in [*_kernels, *(each.function for each in _entries)]:
        code = function.__code__
        source = Path(code.co_filename).stat()
        facts.add((code.co_filename, source.st_mtime_ns, source.st_size))
        named = ((name, function.__globals__.get(name)) for name in code.co_names)
        facts.update(each for each in named if isinstance(each[1], int | float))
    return hashlib.sha256(repr(sorted(map(repr, facts))).encode()).hexdigest()[:16]
