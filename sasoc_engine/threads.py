"""The threads that the engine works on."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import threadpool_limits

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")

_LEAST_SHARED_REQUESTS = 16_000

_lock = threading.Lock()
_limit = ExitStack()
_searches = 0


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def pool_of(threads: int | None) -> ThreadPoolExecutor:
    """It is shared, so that systems planned side by side do not fight over the cores."""
    return _pool(threads or cores())


def side_by_side(
    work: Callable[[_Job], _Result], jobs: Iterable[_Job], requests_each: float, threads: int | None
) -> Iterator[_Result]:
    """In order. Small jobs stay on this thread, as others would mostly wait for the interpreter's lock."""
    return pool_of(threads).map(work, jobs) if requests_each >= _LEAST_SHARED_REQUESTS else map(work, jobs)


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, "sasoc")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The matrices are small, so BLAS's own threads would only spin on the cores that simulate.

    Their number would also change the last digits of a product, and with them a search's path. The limit is
    the whole process's, so of searches that overlap the last to end lifts it.
    """
    global _searches
    with _lock:
        if _searches == 0:
            _limit.enter_context(threadpool_limits(1, "blas"))
        _searches += 1
    try:
        yield
    finally:
        with _lock:
            _searches -= 1
            if _searches == 0:
                _limit.close()
