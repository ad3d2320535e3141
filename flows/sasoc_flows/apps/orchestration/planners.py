"""Plans the systems of a run in several processes, as small desks keep the interpreter too busy to share."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from queue import SimpleQueue

from sasoc_engine.model.results import Progress
from sasoc_engine.week.desk import Desk
from sasoc_engine.week.planning import plan_week
from sasoc_engine.week.result import SystemResult
from sasoc_flows.apps.orchestration import planner_process
from sasoc_flows.errors import SasocError

_Planner = Callable[[Desk, Progress], SystemResult]

_IDLE: ContextVar[SimpleQueue[_Planner] | None] = ContextVar("planners", default=None)


@contextmanager
def other_processes(count: int) -> Iterator[Callable[[], None]]:
    """Yields a function that lets this process plan too, for when it has fitted every system."""
    idle: SimpleQueue[_Planner] = SimpleQueue()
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
            idle.put(partial(_plan_in, process))
        stack.callback(_IDLE.reset, _IDLE.set(idle if count else None))
        yield partial(idle.put, plan_week)


def plan_where_idle(desk: Desk, progress: Progress) -> SystemResult:
    if (idle := _IDLE.get()) is None:
        return plan_week(desk, progress)
    planner = idle.get()
    try:
        return planner(desk, progress)
    except _LostError:
        planner = plan_week
        raise
    finally:
        idle.put(planner)


class _LostError(SasocError):
    pass


def _plan_in(process: "subprocess.Popen[bytes]", desk: Desk, progress: Progress) -> SystemResult:
    assert process.stdin and process.stdout
    try:
        planner_process.send(process.stdin, desk)
        while isinstance(answer := pickle.load(process.stdout), tuple):
            progress(*answer)
    except (OSError, EOFError, pickle.UnpicklingError):
        raise _LostError("The process that planned it ended, perhaps for lack of memory.") from None
    except BaseException:  # the run was cancelled, and the rest of this answer is of no use
        process.kill()
        raise
    if isinstance(answer, Exception):
        raise answer
    assert isinstance(answer, SystemResult)
    return answer
