"""Publishing is all or nothing, whoever else has the file open."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import duckdb
import pytest

from made_up import made_up_run
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.store import database
from sasoc_flows.store.database import connect, database_path
from sasoc_flows.store.publishing import publish
from tiny_desk import query

ANALYST = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read")
for line in sys.stdin:
    print(connection.execute(line).fetchall(), flush=True)
"""


@contextmanager
def analyst(output, mode="read", python=sys.executable):
    command = [python, "-c", ANALYST, database_path(output), mode]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(sql):
            print(sql, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        yield ask
        process.kill()


def run_ids(output):
    return [run_id for (run_id,) in query(output, "SELECT run_id FROM runs ORDER BY run_id")]


def change(output, sql):
    database_path(output).chmod(0o644)
    with duckdb.connect(database_path(output)) as connection:
        connection.execute(sql)


@pytest.fixture(scope="module")
def one_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    publish(folder, made_up_run("first"))
    return folder


@pytest.fixture
def out(one_run, tmp_path):
    return shutil.copytree(one_run, tmp_path / "out")


@pytest.mark.slow
def test_a_reader_neither_blocks_a_run_nor_sees_it_change(out):
    with analyst(out) as ask:
        assert ask("SELECT count(*) FROM runs") == "[(1,)]"
        publish(out, made_up_run("second"))
        assert ask("SELECT DISTINCT run_id FROM recommendations") == "[('first',)]"
        assert run_ids(out) == ["first", "second"]
    assert not database_path(out).stat().st_mode & 0o222


@pytest.mark.slow
def test_a_writer_blocks_nothing_and_its_journal_is_set_aside(out):
    database_path(out).chmod(0o644)
    with analyst(out, "write") as ask:
        assert ask("DELETE FROM runs") == "[(1,)]"
        with connect(out) as connection:
            assert connection.execute("SELECT run_id FROM runs").fetchall() == [("first",)]
        publish(out, made_up_run("second"))
    assert run_ids(out) == ["first", "second"]
    assert (out / "staffing.duckdb.wal.set-aside").exists()


@pytest.mark.slow
def test_runs_that_publish_together_all_land(tmp_path):
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda name: publish(tmp_path, made_up_run(name)), "abc"))
    assert run_ids(tmp_path) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda out: change(out, "UPDATE schema_version SET version = 999"), "newer SASOC"),
        (lambda out: change(out, "DROP TABLE schema_version"), "not written by SASOC"),
        (lambda out: database_path(out).write_text("shift,skill\n" * 999), "Restore a backup"),
        (lambda out: os.truncate(database_path(out), 20_000), "Restore a backup"),
    ],
)
def test_a_file_that_is_not_ours_to_change_is_refused_untouched(out, spoil, cause):
    database_path(out).chmod(0o644)
    spoil(out)
    before = database_path(out).read_bytes()
    with pytest.raises(SasocError, match=cause):
        publish(out, made_up_run("second"))
    with pytest.raises(SasocError, match=cause), connect(out):
        pass
    assert database_path(out).read_bytes() == before


def test_an_older_schema_is_read_through_a_copy_and_migrated_by_the_next_run(out, monkeypatch):
    newer = (*database.MIGRATIONS, "CREATE VIEW tally AS SELECT count(*) FROM runs")
    monkeypatch.setattr(database, "MIGRATIONS", newer)
    before = database_path(out).read_bytes()
    with connect(out) as connection:
        assert connection.execute("FROM tally").fetchall() == [(1,)]
        with pytest.raises(duckdb.Error, match="read-only"):
            connection.execute("DELETE FROM runs")
    assert database_path(out).read_bytes() == before

    publish(out, made_up_run("second"))
    assert query(out, "FROM tally, schema_version") == [(2, len(newer))]


def test_no_database_is_said_plainly(tmp_path):
    with pytest.raises(InputError, match="no results"), connect(tmp_path):
        pass


@pytest.mark.skipif("SASOC_OLD_DUCKDB_PYTHON" not in os.environ, reason="no Python with DuckDB 1.1 is named")
@pytest.mark.slow
def test_duckdb_1_1_reads_every_table_and_view(out):
    publish(out, made_up_run("second", week=1))
    with analyst(out, python=os.environ["SASOC_OLD_DUCKDB_PYTHON"]) as ask:
        assert ask("SELECT version()").startswith("[('v1.1.")
        for (table,) in query(out, "SHOW TABLES"):
            everything = f"SELECT * FROM {table} ORDER BY ALL"
            assert ask(everything) == str(query(out, everything)), table


def test_publishing_keeps_the_mode_and_group(tmp_path):
    publish(tmp_path, made_up_run("first"))
    path = database.database_path(tmp_path)
    group = 4321 if os.geteuid() == 0 else max([os.getegid(), *os.getgroups()])
    os.chown(path, -1, group)
    path.chmod(0o440)
    publish(tmp_path, made_up_run("second", week=1))
    assert (path.stat().st_mode & 0o777, path.stat().st_gid) == (0o440, group)
