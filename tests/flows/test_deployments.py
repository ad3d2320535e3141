"""The files in deployments/, put to work on a real server."""

import json
import shutil
import subprocess
import sys
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from processes import PATIENCE_SECONDS, Api, eventually, started
from tiny_desk import AS_OF, query, write_desk

DEPLOYMENTS = Path(__file__).parents[2] / "deployments"
PREFECT = [sys.executable, "-m", "prefect", "--no-prompt"]


@pytest.mark.slow
def test_a_process_worker_completes_a_deployed_run(tmp_path, prefect_server):
    config, api = write_desk(tmp_path / "desk", ["north"]), Api(prefect_server.api_url)
    shutil.copy(DEPLOYMENTS / "prefect.yaml", tmp_path)  # away from the source: only the package can serve
    environment = {"PREFECT_API_URL": api.url, "SASOC_CONFIG": config, "PREFECT_WORKER_QUERY_SECONDS": 1}

    work = [*PREFECT, "worker", "start", "--pool", "sasoc", "--type", "process"]
    with started(work, tmp_path / "worker", tmp_path, **environment) as worker:
        worker.wait_for("started")
        eventually(
            lambda: any(pool["name"] == "sasoc" for pool in api.post("/work_pools/filter")), "the pool"
        )
        with started([*PREFECT, "deploy", "--all"], tmp_path / "deploy", tmp_path, **environment) as deploy:
            assert deploy.wait(PATIENCE_SECONDS) == 0, deploy.said
        deployment = api.get("/deployments/name/sasoc-weekly/weekly")
        for other in "allocate", "replan", "roster", "design", "outlook":
            assert api.get(f"/deployments/name/sasoc-{other}/{other}")["parameters"] == {
                "config": str(config)
            }
        run = api.ended(api.post(f"/deployments/{deployment['id']}/create_flow_run"))

    assert run["state_type"] == "COMPLETED", worker.said
    assert deployment["schedules"][0]["schedule"]["cron"] == "0 6 * * 4"
    assert query(tmp_path / "desk" / "out", "SELECT system, status FROM latest_systems") == [("north", "ok")]


@pytest.mark.usefixtures("shared_answers")
@pytest.mark.slow
def test_the_automation_reports_a_failed_run_and_a_stale_log(sasoc, tmp_path, prefect_server):
    messages = []

    class Chat(BaseHTTPRequestHandler):
        def do_POST(self):
            messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"])))["text"])
            self.send_response(204)
            self.end_headers()

    api = Api(prefect_server.api_url)
    with HTTPServer(("127.0.0.1", 0), Chat) as chat:
        command = [sys.executable, DEPLOYMENTS / "alert.py", f"http://127.0.0.1:{chat.server_port}/"]
        with started(command, tmp_path / "log", PREFECT_API_URL=api.url) as alert:
            assert alert.wait(PATIENCE_SECONDS) == 0, alert.said
        [automation] = api.post("/automations/filter")
        threading.Thread(target=chat.serve_forever).start()
        try:
            assert sasoc("run", write_desk(tmp_path, without_effort=["south"])).status == 1
            eventually(lambda: messages, "the alert")
            stale = write_desk(tmp_path / "stale", ["north"], end=AS_OF - timedelta(weeks=3))
            assert sasoc("run", stale).status == 0
            eventually(lambda: len(messages) == 2, "the second alert")
        finally:
            api.delete(f"/automations/{automation['id']}")
            chat.shutdown()
    assert "1 ok, 1 failed" in messages[0]
    assert "north: The usable history ends on 2026-02-06" in messages[1]
    assert (api.runs_of(stale)[0]["state_name"], api.runs_of(stale)[0]["state_type"]) == (
        "NeedsAttention",
        "COMPLETED",
    )
    assert query(tmp_path / "stale" / "out", "SELECT status, needs_attention FROM latest_systems") == [
        ("ok", True)
    ]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_the_unit(tmp_path):
    unit = (
        (DEPLOYMENTS / "sasoc.service")
        .read_text()
        .replace("/opt/sasoc/bin", str(Path(sys.executable).parent))
    )
    (tmp_path / "sasoc.service").write_text(unit)
    command = ["systemd-analyze", "verify", tmp_path / "sasoc.service"]
    verdict = subprocess.run(command, capture_output=True, text=True, check=False)
    assert verdict.returncode == 0
    assert "sasoc.service" not in verdict.stderr
