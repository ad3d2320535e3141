"""A real Dask scheduler and worker processes, on loopback."""

import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from processes import eventually, started
from sasoc_flows.apps.orchestration import cluster
from tiny_desk import query, staffing, write_desk

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")

DASK = [sys.executable, "-m", "dask"]
SYSTEMS = ["north", "south"]
ANSWERS = "SELECT system, attainment, simulations FROM latest_systems ORDER BY 1"


def on_cluster(folder, address):
    return write_desk(folder, SYSTEMS, bottom=f'[cluster]\naddress = "{address}"')


def test_a_cluster_gives_the_local_answer_even_when_a_worker_is_killed(
    sasoc, tmp_path, monkeypatch, closed_port
):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    with ExitStack() as stack:

        def start(name, *words):
            words = [
                *DASK,
                *words,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
                "--dashboard-address",
                "127.0.0.1:0",
            ]
            return stack.enter_context(started(words, tmp_path / name, elsewhere))

        contact = tmp_path / "scheduler.json"
        start("scheduler", "scheduler", "--port", 0, "--scheduler-file", contact)
        address = json.loads(eventually(lambda: contact.exists() and contact.read_text(), "Dask"))["address"]
        workers = {
            name: start(name, "worker", address, "--name", name, "--nthreads", 1, "--no-nanny")
            for name in ("doomed", "spared")
        }
        assert sasoc("run", write_desk(tmp_path / "local", SYSTEMS)).status == 0
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        eventually(lambda: len(client.nthreads()) == 2, "both workers")
        names = {worker["name"]: at for at, worker in client.scheduler_info()["workers"].items()}

        def kill_midway():
            eventually(lambda: client.processing()[names["doomed"]], "a task on the worker")
            workers["doomed"].send_signal(signal.SIGSTOP)
            unfinished = client.processing()[names["doomed"]]
            workers["doomed"].kill()
            return unfinished

        assert sasoc("run", on_cluster(tmp_path / "whole", address)).status == 0
        eventually(lambda: not any(client.processing().values()), "an idle cluster")
        with ThreadPoolExecutor() as pool:
            unfinished = pool.submit(kill_midway)
            status, _, stderr = sasoc("run", on_cluster(tmp_path / "wounded", address))
        assert (status, stderr) == (0, "")
        assert unfinished.result()

        for folder in "whole", "wounded":
            assert staffing(tmp_path / folder / "out") == staffing(tmp_path / "local" / "out")
            assert query(tmp_path / folder / "out", ANSWERS) == query(tmp_path / "local" / "out", ANSWERS)
        assert not list(elsewhere.iterdir())

        def refusal(name, value):
            with monkeypatch.context() as patch:
                patch.setattr(cluster, name, value)
                status, _, stderr = sasoc("run", on_cluster(tmp_path / "refused", address))
            assert (status, stderr.count("\n")) == (1, 1)
            return stderr

        assert "Install SASOC" in refusal("version", lambda _: str(os.getpid()))
        nowhere = SimpleNamespace(api=SimpleNamespace(url=f"http://127.0.0.1:{closed_port}/api"))
        assert "cannot reach the Prefect server" in refusal("get_current_settings", lambda: nowhere)
        workers["spared"].kill()
        eventually(lambda: not client.nthreads(), "an empty cluster")
        assert "has had no worker" in refusal("_WORKERLESS_SECONDS", 0)


def test_a_scheduler_that_is_not_there_is_one_message(sasoc, tmp_path, monkeypatch, closed_port):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    status, _, stderr = sasoc("run", on_cluster(tmp_path, f"tcp://127.0.0.1:{closed_port}"))
    assert (status, stderr.count("\n")) == (1, 1)
    assert "[cluster] address" in stderr
    assert not (tmp_path / "out").exists()
