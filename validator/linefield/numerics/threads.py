"""Independent steps on several cores.

numpy releases Python's lock within each array operation. The matrices here are too small for the threads of the linear
algebra library, which would only wait for each other and for ours.
"""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

import scipy.linalg  # noqa: F401  Its library must be loaded before the controller looks for it.
from threadpoolctl import ThreadpoolController

_MOST_THREADS = 4
T = TypeVar("T")


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


@cache
def _threads() -> int:
    """No more than the linear algebra library was allowed, so that OMP_NUM_THREADS and its like hold here too."""
    allowed = [library["num_threads"] for library in _controller().info() if library["user_api"] == "blas"]
    return int(min(*allowed, os.cpu_count() or 1, _MOST_THREADS))


class _SharedLimit:
    """The limit holds for the whole process. The first thread that needs it sets it, and the last one lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limiter: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                _threads()  # Counted before the limit hides them.
                self._limiter = _controller().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limiter.restore_original_limits()


SINGLE_THREADED_ALGEBRA = _SharedLimit()


def in_parallel(function: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """As `map`. It is for use within `SINGLE_THREADED_ALGEBRA`."""
    if _threads() == 1:
        return list(map(function, *arguments))
    with ThreadPoolExecutor(_threads()) as pool:
        return list(pool.map(function, *arguments))
