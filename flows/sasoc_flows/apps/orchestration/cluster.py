"""Running the systems' tasks on an existing Dask cluster. Its workers need no files, and write none."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import httpx
from prefect import Task
from prefect.futures import PrefectFuture
from prefect.settings import get_current_settings

from sasoc_flows.apps.orchestration.tracking import TERMINAL
from sasoc_flows.errors import InputError, SasocError

if TYPE_CHECKING:
    from distributed import Client
    from prefect_dask.task_runners import DaskTaskRunner

# Runs a task once for each set of parameters.
Submit = Callable[[Task[Any, Any], Iterable[dict[str, Any]]], Sequence[PrefectFuture[Any]]]

_CONNECT_SECONDS = 10
_WORKERLESS_SECONDS = 120  # long enough for a cluster to scale up, or to replace a worker
_POLL_SECONDS = 0.25


@contextmanager
def on_cluster(address: str) -> Iterator[Submit]:
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError(
            "[cluster] needs prefect-dask. Install SASOC with its `cluster` extra, or remove the section."
        ) from None

    with ExitStack() as stack:
        runner = DaskTaskRunner(address=address, client_kwargs={"timeout": _CONNECT_SECONDS})
        stack.enter_context(runner)
        try:
            client: Client = runner.client
        except (OSError, ValueError) as failure:
            raise SasocError(
                f"No Dask scheduler answers at {address}. Start it, or correct [cluster] address."
            ) from failure
        _wait(client, address, until=lambda: bool(client.nthreads()))
        _check_workers(client)
        yield partial(_run_all, runner, address)


def _run_all(
    runner: "DaskTaskRunner", address: str, task: Task[Any, Any], calls: Iterable[dict[str, Any]]
) -> Sequence[PrefectFuture[Any]]:
    futures = [runner.submit(task, parameters) for parameters in calls]

    def all_done() -> bool:
        done = sum(future.wrapped_future.done() for future in futures)
        TERMINAL.get()("cluster", f"{done} of {len(futures)} systems", done / len(futures))
        return done == len(futures)

    _wait(runner.client, address, until=all_done)
    return futures


def _wait(client: "Client", address: str, until: Callable[[], bool]) -> None:
    """Dask hands a lost worker's tasks to another, but with none left it would wait for ever."""
    staffed = time.monotonic()
    while not until():
        try:
            if client.nthreads():
                staffed = time.monotonic()
        except Exception as failure:  # Dask has no one class for a lost connection
            raise SasocError(
                f"The Dask scheduler at {address} went away. Start it, and run again."
            ) from failure
        if time.monotonic() - staffed > _WORKERLESS_SECONDS:
            raise SasocError(
                f"The Dask cluster at {address} has had no worker for {_WORKERLESS_SECONDS} s. "
                "Start one, and run again."
            )
        time.sleep(_POLL_SECONDS)


def _check_workers(client: "Client") -> None:
    ours, api_url = version("sasoc"), get_current_settings().api.url

    # Both are sent by value, so that they also run on a worker that lacks SASOC.
    def installed() -> str:
        return version("sasoc")

    def reaches_server() -> bool:
        return httpx.get(f"{api_url}/health", timeout=_CONNECT_SECONDS).status_code > 0

    for worker, theirs in client.run(installed, on_error="return").items():
        if theirs != ours:
            found = f"SASOC {theirs}" if isinstance(theirs, str) else "no SASOC"
            raise SasocError(f"The Dask worker at {worker} has {found}. Install SASOC {ours} there.")
    for worker, reached in client.run(reaches_server, on_error="return").items():
        if reached is not True:
            raise SasocError(
                f"The Dask worker at {worker} cannot reach the Prefect server at {api_url}. "
                "Set PREFECT_API_URL to a server that every worker can reach."
            )
