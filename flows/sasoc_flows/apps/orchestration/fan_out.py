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
from sasoc_flows.apps.orchestration.cluster import Submit, on_cluster
from sasoc_flows.apps.orchestration.tracking import ABANDONED
from sasoc_schemas.config.root import ClusterConfig

# While one system's search chooses what to simulate next, the others' simulations keep the cores busy.
_AT_ONCE = 3


def optimise_each(
    task: Task[[SystemJob], SystemResult], jobs: Iterable[SystemJob], cluster: ClusterConfig | None
) -> list[SystemResult]:
    """Run the task for each system. One that fails becomes a failed result, and the others go on."""
    # Prefect shows a run as cancelled once its process is gone, and a last search for garbage delays that.
    atexit.register(gc.freeze)
    with on_cluster(cluster.address) if cluster else _on_threads() as submit:
        sent, jobs = tee(jobs)
        futures = submit(task, ({"job": job} for job in sent))
        return [_result(future, one) for future, one in zip(futures, jobs, strict=True)]


@contextmanager
def _on_threads() -> Iterator[Submit]:
    abandoned = Event()
    token = ABANDONED.set(abandoned)
    gc.freeze()  # each system ends with a search for garbage, which need not go through the libraries
    with ThreadPoolTaskRunner[Any](max_workers=_AT_ONCE) as runner:
        try:
            yield lambda task, calls: [runner.submit(task, parameters) for parameters in calls]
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
