"""Searches for many systems in several processes, as small desks keep the interpreter too busy to share."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from functools import partial
from queue import SimpleQueue
from threading import Event
from typing import Any, TypeVar

from sasoc_engine.model.results import Progress
from sasoc_engine.threads import cores
from sasoc_flows.answers import planner_process
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.errors import SasocError

_MOST_AT_ONCE = 4  # each takes up to 300 MB
_SYSTEMS_FOR_PROCESSES = 4  # fewer do not repay the start of one

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
_Planner = Callable[[partial[Any], Progress], Any]


class _Planners:
    def __init__(self) -> None:
        self.idle: SimpleQueue[_Planner] = SimpleQueue()
        self.dismissed = Event()


_PLANNERS: ContextVar[_Planners | None] = ContextVar("planners", default=None)


def at_once(options: RunOptions) -> int:
    return min(options.search.threads or cores(), _MOST_AT_ONCE)


def processes_for(options: RunOptions) -> int:
    """Beside this one."""
    return at_once(options) - 1 if len(options.systems) >= _SYSTEMS_FOR_PROCESSES else 0


def each_system(work: Callable[[_Job], _Result], jobs: Iterable[_Job], options: RunOptions) -> list[_Result]:
    """In order. The work gains from other processes as far as it goes through `where_idle`."""
    if not (others := processes_for(options)):
        return list(map(work, jobs))
    # There is a thread to spare, so that a search is ready whenever a process comes free.
    threads = ThreadPoolExecutor(others + 2)
    try:
        with other_processes(others) as join_in:
            try:
                futures = [threads.submit(copy_context().run, work, job) for job in jobs]
            finally:
                join_in()
            return [future.result() for future in futures]
    finally:
        threads.shutdown(cancel_futures=True)


@contextmanager
def other_processes(count: int) -> Iterator[Callable[[], None]]:
    """Yields a function that lets this process search too, for when it has fitted every system."""
    planners = _Planners()
    with ExitStack() as stack:
        for _ in range(count):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", planner_process.__name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is for the run to answer
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            planners.idle.put(partial(_in_process, process))
        stack.callback(planners.dismissed.set)
        stack.callback(_PLANNERS.reset, _PLANNERS.set(planners if count else None))
        yield partial(planners.idle.put, _here)


def where_idle(search: partial[_Result], progress: Progress) -> _Result:
    """The search is a function of the engine with all its arguments but `progress`. It returns no tuple."""
    if (planners := _PLANNERS.get()) is None:
        return _here(search, progress)

    def watched(stage: str, share: float) -> None:
        if planners.dismissed.is_set():  # no signal reaches a thread
            raise CancelledError
        progress(stage, share)

    planner = planners.idle.get()
    try:
        result: _Result = planner(search, watched)
    except _LostError:
        planner = _here
        raise
    finally:
        planners.idle.put(planner)
    return result


class _LostError(SasocError):
    pass


def _here(search: partial[_Result], progress: Progress) -> _Result:
    return search(progress=progress)


def _in_process(process: "subprocess.Popen[bytes]", search: partial[Any], progress: Progress) -> Any:
    assert process.stdin and process.stdout
    try:
        planner_process.send(process.stdin, search)
        while isinstance(answer := pickle.load(process.stdout), tuple):
            progress(*answer)
    except (OSError, ValueError, EOFError, pickle.UnpicklingError):
        raise _LostError("The process that planned it ended, perhaps for lack of memory.") from None
    except BaseException:  # the run was cancelled, and the rest of this answer is of no use
        process.kill()
        raise
    if isinstance(answer, Exception):
        raise answer
    return answer
