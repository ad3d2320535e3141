"""Following a system's optimisation from outside: its progress goes out, and a cancellation comes in."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from threading import Event
from typing import cast
from uuid import UUID

import httpx
from prefect import get_client, get_run_logger, runtime
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from sasoc_engine.model.results import Progress
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.apps.orchestration.markdown import markdown_text
from sasoc_flows.errors import SasocError

_UPDATE_SECONDS = 1.5
_RECORD_SECONDS = 3


# The progress bars of the command that runs this flow in its own process. A run from Prefect has none.
TERMINAL: ContextVar[TaskProgress] = ContextVar("terminal", default=quiet)

# Set when the flow no longer waits for its tasks. A task on a cluster has none, and asks the server.
ABANDONED: ContextVar[Event | None] = ContextVar("abandoned", default=None)


@contextmanager
def terminal_bar(task: str) -> Iterator[Progress]:
    # The flow must not name the variable itself: Dask pickles the flow, and cannot pickle that.
    progress = of_task(TERMINAL.get(), task)
    try:
        yield progress
    finally:
        progress("done", 1)


@contextmanager
def tracked(system: str) -> Iterator[Progress]:
    """A progress callback for the running task. It raises once the run is cancelled."""
    report = TERMINAL.get()
    abandoned = ABANDONED.get()
    bar = _Bar(system)
    stages: set[str] = set()

    def progress(stage: str, share: float) -> None:
        if abandoned.is_set() if abandoned else bar.is_due() and _run_has_ended():
            raise SasocError("The run was cancelled.")
        report(system, stage, share)
        if stage not in stages:
            stages.add(stage)
            get_run_logger().info("%s: %s", system, stage)
        if bar.is_due():
            bar.show(stage, share)

    try:
        yield progress
        bar.show("done", 1)
    finally:
        report(system, "done", 1)


class _Bar:
    """A progress bar in the UI. If the server fails it gives up, so that the search is not held up."""

    def __init__(self, system: str) -> None:
        self._name = markdown_text(system)
        self._artifact: UUID | None = None
        self._next_at = 0.0
        self.show("starting", 0)

    def is_due(self) -> bool:
        return time.monotonic() >= self._next_at

    def show(self, stage: str, share: float) -> None:
        if self._next_at == math.inf:
            return
        percent, caption = round(100 * share), f"{self._name}: {markdown_text(stage)}"
        try:
            if self._artifact:
                update_progress_artifact(self._artifact, percent, description=caption)
            else:
                self._artifact = cast(UUID, create_progress_artifact(percent, description=caption))
            self._next_at = time.monotonic() + _UPDATE_SECONDS
        except httpx.HTTPError:
            self._next_at = math.inf


def _run_has_ended() -> bool:
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        state = client.read_flow_run(UUID(runtime.flow_run.id)).state
        return state is not None and not state.is_running()
    return False


def send_last_records() -> None:
    """Logs and task states travel in the background. Call this before their server stops."""
    APILogWorker.drain_all(timeout=_RECORD_SECONDS)
    EventsWorker.drain_all(timeout=_RECORD_SECONDS)
