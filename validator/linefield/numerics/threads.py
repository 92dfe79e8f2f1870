"""Independent steps on several cores.

numpy releases Python's lock within each array operation. The matrices here are too small for the threads of the linear
algebra library, which would only wait for each other and for ours.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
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
    return min(*allowed, os.cpu_count() or 1, _MOST_THREADS)


def single_threaded_algebra() -> AbstractContextManager[Any]:
    _threads()  # Counted before the limit hides them.
    return _controller().limit(limits=1, user_api="blas")  # type: ignore[no-any-return]


def in_parallel(function: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """As `map`. It is for use within `single_threaded_algebra`."""
    if _threads() == 1:
        return list(map(function, *arguments))
    with ThreadPoolExecutor(_threads()) as pool:
        return list(pool.map(function, *arguments))
