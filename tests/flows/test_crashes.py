"""After `kill -9` or a full disk, every earlier run is whole and the next one needs no cleaning up."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import duckdb
import pytest

from made_up import made_up_run
from processes import PATIENCE_SECONDS, SASOC, Api, eventually, started
from sasoc_flows.store.publishing import publish
from tiny_desk import query, write_desk

pytestmark = pytest.mark.slow

SUPPORT = Path(__file__).parents[1] / "support"


def rows_by_run(output):
    """For each run, how many rows each table holds and a checksum of them."""
    runs = {}
    with duckdb.connect(output / "staffing.duckdb", read_only=True) as connection:
        tables = connection.execute(
            "SELECT table_name FROM duckdb_tables() SEMI JOIN "
            "(FROM duckdb_columns() WHERE column_name = 'run_id') USING (table_name)"
        ).fetchall()
        counts = " UNION ALL ".join(
            f"SELECT run_id, '{table}', count(*), sum(hash(t)) FROM {table} t GROUP BY 1"
            for (table,) in tables
        )
        for run_id, table, rows, checksum in connection.execute(counts).fetchall():
            runs.setdefault(run_id, {})[table] = rows, checksum
    return runs


def sizes(run):
    return {table: rows for table, (rows, _) in run.items()}


@pytest.mark.parametrize(("where", "least_kills"), [("publishing", 20), ("flow", 4)])
def test_a_kill_at_any_point_loses_nothing(tmp_path, request, where, least_kills):
    config = write_desk(tmp_path, ["north"])
    publish(tmp_path / "out", made_up_run("first"))
    known = rows_by_run(tmp_path / "out")
    server = {"PREFECT_API_URL": request.getfixturevalue("prefect_server").api_url} if where == "flow" else {}

    with started([sys.executable, SUPPORT / "crash.py", where, config], tmp_path / "log", **server) as killer:
        assert killer.wait(PATIENCE_SECONDS) == 0, killer.said

    kills = len(list(tmp_path.glob("after-*")))
    assert kills >= least_kills
    final = rows_by_run(tmp_path / "out")
    [(survivor,)] = query(tmp_path / "out", "SELECT arg_max(run_id, run_number) FROM runs")
    for point in range(kills):
        found = rows_by_run(tmp_path / f"after-{point}")
        assert known.items() <= found.items() <= final.items()
        assert all(sizes(found[new]) == sizes(final[survivor]) for new in found.keys() - known.keys())
        known = found
    assert survivor not in known
    assert 2 < len(final) < kills + 2  # some died before their run had landed, and some after
    assert {path.name for path in (tmp_path / "out").iterdir()} <= {
        "staffing.duckdb",
        ".publish.lock",
        ".report.lock",
        "reports",
    }


FILLING = """
import os, shutil, sys
from pathlib import Path
from made_up import made_up_run
from sasoc_flows.errors import SasocError
from sasoc_flows.store.publishing import publish

out = Path(sys.argv[1])
publish(out, made_up_run("first"))
before = (out / "staffing.duckdb").read_bytes()
for room in 0, len(before) // 2, len(before) + 8192, len(before) + 400_000:
    (out / "ballast").write_bytes(bytes(shutil.disk_usage(out).free - room))
    try:
        publish(out, made_up_run("lost"))
    except SasocError as refusal:
        print(refusal)
    assert (out / "staffing.duckdb").read_bytes() == before
    (out / "ballast").unlink()
publish(out, made_up_run("second"))
shutil.copy(out / "staffing.duckdb", sys.argv[2])
"""


def test_a_full_disk_loses_nothing(tmp_path):
    (tmp_path / "disk").mkdir()
    mount = 'mount -t tmpfs -o size=64m none "$0" && exec "$@"'
    on_small_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, tmp_path / "disk"]
    if not shutil.which("unshare") or subprocess.run([*on_small_disk, "true"], check=False).returncode:
        pytest.skip("this system cannot mount a small private disk")

    command = [*on_small_disk, sys.executable, "-c", FILLING, tmp_path / "disk", tmp_path]
    with started(command, tmp_path / "log", PYTHONPATH=SUPPORT) as filling:
        assert filling.wait(PATIENCE_SECONDS) == 0, filling.said
    refusals = filling.said.splitlines()
    assert len(refusals) == 4
    assert all("No space left" in line and "Earlier results are untouched" in line for line in refusals)
    runs = rows_by_run(tmp_path)
    assert runs.keys() == {"first", "second"}
    assert sizes(runs["first"]) == sizes(runs["second"])


def test_with_no_server_two_runs_land_together_after_a_killed_one(tmp_path):
    config, home = write_desk(tmp_path, ["north"]), tmp_path / "home"

    def run(name):
        return started([*SASOC, "run", config], tmp_path / name, PREFECT_HOME=home)

    with run("killed") as killed:
        eventually((home / "prefect.db").exists, "Prefect to begin on its database")
        killed.kill()
        eventually(lambda: not killed.family(), "its server to follow")

    with run("one") as one, run("other") as other:
        for process in one, other:
            assert process.wait(PATIENCE_SECONDS) == 0, process.said
            assert process.said.startswith("Staffing for")  # and so no library spoke first
            assert process.said.endswith("staffing.duckdb\n")
            assert not process.family()
    assert query(tmp_path / "out", "SELECT count(*) FROM runs WHERE status = 'ok'") == [(2,)]

    # Their history is complete, for the UI to show later.
    with closing(sqlite3.connect(home / "prefect.db")) as history:
        assert history.execute("SELECT state_type FROM task_run").fetchall() == [("COMPLETED",)] * 10


def test_ctrl_c_ends_a_search_and_leaves_no_run_running(tmp_path, prefect_server):
    config, api = write_desk(tmp_path, iterations=100_000), Api(prefect_server.api_url)
    with started([*SASOC, "run", config], tmp_path / "log", PREFECT_API_URL=api.url) as process:
        [run] = eventually(lambda: api.runs_of(config), "the run")
        api.wait_for_search(run)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.wait(PATIENCE_SECONDS), process.said) == (130, "Error: Interrupted.\n")
    assert api.ended(run)["state_type"] == "CRASHED"
    assert not (tmp_path / "out").exists()
