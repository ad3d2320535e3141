"""The Prefect tasks that every flow starts with."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

from prefect import State, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import quote

from sasoc_flows.answers.options import RunOptions
from sasoc_flows.answers.progress import TaskProgress
from sasoc_flows.answers.unfinished_logs import LogFiles, settled_logs
from sasoc_flows.apps.orchestration.tracking import terminal_bar, tracked
from sasoc_flows.errors import MissingLogError, SasocError
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_flows.inputs.sources import failed_systems, pull_source
from sasoc_flows.output.console.summary import describe_intake

# Results go to DuckDB, so Prefect need neither hash the inputs nor keep the outputs.
step = partial(task, cache_policy=NO_CACHE, persist_result=False)

_T = TypeVar("_T")


def unsearched(argument: _T) -> _T:
    """Prefect would visit every field of a task's argument, which takes a second for a run's results."""
    return cast(_T, quote(argument))


def answered(name: str, label: str, answer: Callable[[TaskProgress], _T]) -> _T:
    """Answer a question in a task of that name, under one progress bar with that label."""

    @step(name=name, task_run_name=name)
    def run() -> _T:
        with tracked(label) as progress:
            return answer(lambda _task, stage, share: progress(stage, share))

    return cast(_T, run())


def pull_sources(options: RunOptions) -> dict[str, str]:
    """Fetch each source in a task of its own. Returns why each system that rests on a failed one fails."""
    failures: dict[str, SasocError] = {}
    for name in options.config.sources:
        try:
            _pull(options, name)
        except SasocError as failure:
            failures[name] = failure
    return failed_systems(options.config, failures)


@step(name="pull", task_run_name="pull {name}")
def _pull(options: RunOptions, name: str) -> None:
    with terminal_bar(name) as progress:
        pulled = pull_source(options.config, name, as_of=options.as_of, progress=progress)
    get_run_logger().info("%s", pulled.summary)


def _worth_retrying(_task: object, _run: object, state: State[Any]) -> bool:
    """Retry I/O errors and missing logs, such as on an unavailable network drive. Bad input stays bad."""
    return isinstance(state.result(raise_on_failure=False), OSError | MissingLogError)


@step(
    name="ingest",
    task_run_name="ingest",
    retries=2,
    retry_delay_seconds=[2, 15],
    retry_condition_fn=_worth_retrying,
)
def ingest_files(options: RunOptions) -> tuple[Log, LogFiles]:
    """The log, and its files as they were before they were read."""
    files = settled_logs(options.config)
    with terminal_bar("Logs") as progress:
        log = read_requests(options.config, options.as_of, progress=progress)
    get_run_logger().info("%s", describe_intake(log.intake))
    for warning in log.intake.warnings:
        get_run_logger().warning("%s", warning)
    return log, files


def ingest(options: RunOptions) -> Log:
    log: Log = ingest_files(options)[0]
    return log
