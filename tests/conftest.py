"""Fixtures that every folder of tests shares."""

import gc
import os
import pkgutil
import shutil
import signal
import socket
import tempfile
from typing import NamedTuple

import pytest

from remembering import remembering
from sasoc_engine.threads import cores
from sasoc_flows.answers import unfinished_logs
from sasoc_flows.apps.cli import main
from sasoc_flows.apps.orchestration.environment import prepare_environment
from sasoc_flows.apps.orchestration.listening import LOOPBACK
from sasoc_flows.apps.orchestration.server import server_with_ui

# The dear calls of the engine, by the names under which they are made.
_SHARED_CALLS = (
    "sasoc_flows.inputs.fitting.desk.calibrate",
    "sasoc_flows.answers.validate.validate",
    "sasoc_engine.week.planning.recommend",
    "sasoc_engine.week.planning.under_limits",
    "sasoc_engine.week.planning.cross_check",
    "sasoc_engine.week.planning.explain",
    "sasoc_engine.week.planning.survey",
    "sasoc_engine.week.planning.on_monday",
    "sasoc_flows.answers.outlook_job.people_curve",
    "sasoc_flows.answers.design.design_shifts",
)


def pytest_configure(config):
    """Before Prefect is imported: the tests must never reach the developer's own server or history."""
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    home = os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="sasoc-tests-")
    config.add_cleanup(lambda: shutil.rmtree(home, ignore_errors=True))
    os.environ["XDG_CACHE_HOME"] = home
    prepare_environment()
    gc.set_threshold(100_000)  # as the commands do
    os.environ["PREFECT_API_BLOCKS_REGISTER_ON_START"] = "false"  # seconds of each server's start
    # A background job ignores Ctrl-C, and so would every process that a test starts from it.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    gc.freeze()  # each plan collects garbage, and need not search the libraries and the tests for it


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores, as some tests only wait on servers and on the schedule."""
    return min(cores() + 1, 8)


@pytest.fixture(autouse=True)
def _logs_are_finished(monkeypatch):
    """A run would wait a second for each log that a test has just written."""
    monkeypatch.setattr(unfinished_logs, "_QUIET_SECONDS", 0)


@pytest.fixture(scope="session")
def _remembering_calls():
    return {name: remembering(pkgutil.resolve_name(name)) for name in _SHARED_CALLS}


@pytest.fixture
def shared_answers(_remembering_calls, monkeypatch):
    """For tests that plan one desk again and again. Not for those of progress, or of repeatability."""
    for name, function in _remembering_calls.items():
        monkeypatch.setattr(name, function)


@pytest.fixture(scope="session")
def prefect_server():
    """One real server, with its UI and scheduler, for all the tests of this process."""
    with server_with_ui(LOOPBACK, 0) as server:
        with server.connected():
            from sasoc_flows.apps.orchestration.steps import ingest_files

            ingest_files.retry_delay_seconds = [0]  # no test waits for a log to come back
        yield server
        with server.connected():
            from sasoc_flows.apps.orchestration.tracking import send_last_records

            send_last_records()


class Outcome(NamedTuple):
    status: int
    stdout: str
    stderr: str


@pytest.fixture
def sasoc(capsys, monkeypatch, request):
    """Run a command in this process, which saves loading the libraries and a server each time."""

    def run(*arguments):
        with monkeypatch.context() as patch:
            if (
                arguments[:1] in [("run",), ("demo",)]
                and "--help" not in arguments
                and "PREFECT_API_URL" not in os.environ
            ):
                patch.setenv("PREFECT_API_URL", request.getfixturevalue("prefect_server").api_url)
            capsys.readouterr()
            status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def closed_port():
    """A port that this test holds, and on which nothing listens."""
    with socket.socket() as holder:
        holder.bind((LOOPBACK, 0))
        yield holder.getsockname()[1]
