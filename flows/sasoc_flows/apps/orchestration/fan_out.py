"""One task per system, on this machine or on a cluster."""

import atexit
import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import tee
from threading import Event
from typing import Any

from prefect import Task
from prefect.futures import PrefectFuture
from prefect.task_runners import ThreadPoolTaskRunner

from sasoc_engine.week.result import SystemResult
from sasoc_flows.answers.jobs import SystemJob
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.answers.planners import at_once, other_processes, processes_for
from sasoc_flows.apps.orchestration.cluster import Submit, on_cluster
from sasoc_flows.apps.orchestration.tracking import ABANDONED


def optimise_each(
    task: Task[[SystemJob], SystemResult], jobs: Iterable[SystemJob], options: RunOptions
) -> tuple[list[SystemJob], list[SystemResult]]:
    """Run the task for each job, as it comes. One that fails gives a failed result, and the others go on."""
    # Prefect shows a run as cancelled once its process is gone, and a last search for garbage delays that.
    atexit.register(gc.freeze)
    cluster = options.config.cluster
    with on_cluster(cluster.address) if cluster else _on_this_machine(options) as submit:
        sent, jobs = tee(jobs)
        futures = submit(task, ({"job": job} for job in sent))
        jobs = list(jobs)
        return jobs, [_result(future, one) for future, one in zip(futures, jobs, strict=True)]


@contextmanager
def _on_this_machine(options: RunOptions) -> Iterator[Submit]:
    """While one system's search chooses what to simulate next, the others keep the cores busy."""
    abandoned = Event()
    token = ABANDONED.set(abandoned)
    gc.freeze()  # each system ends with a search for garbage, which need not go through the libraries
    with (
        other_processes(processes_for(options)) as join_in,
        ThreadPoolTaskRunner[Any](max_workers=at_once(options)) as runner,
    ):

        def submit(task: Task[Any, Any], calls: Iterable[dict[str, Any]]) -> list[PrefectFuture[Any]]:
            try:
                return [runner.submit(task, parameters) for parameters in calls]
            finally:
                join_in()

        try:
            yield submit
        finally:
            # The runner waits for its threads, and no signal reaches them.
            abandoned.set()
            ABANDONED.reset(token)
            gc.unfreeze()


def _result(future: PrefectFuture[SystemResult], job: SystemJob) -> SystemResult:
    try:
        return future.result()
    except Exception as failure:
        return job.failed(failure)
