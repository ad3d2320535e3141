"""Reads the logs that an answer rests on."""

from collections.abc import Callable

from sasoc_flows.answers.options import RunOptions
from sasoc_flows.answers.progress import TaskProgress, of_task
from sasoc_flows.inputs.ingest import Log, read_requests

# A flow passes a reader of its own, which is a Prefect task that retries.
LogReader = Callable[[RunOptions], Log]


def read_log(options: RunOptions, report: TaskProgress) -> Log:
    log = read_requests(options.config, options.as_of, progress=of_task(report, "Logs"))
    report("Logs", "done", 1)
    return log
