"""`sasoc init --source`, `sasoc pull`, and the weekly run, as their user sees them."""

import os
import sqlite3
import tomllib
from contextlib import closing
from datetime import UTC, date, datetime
from pathlib import Path

import duckdb
import pytest

from pulling import NOW, assert_equal, configure, history
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import read_requests
from vendor_servers import (
    AGENTS,
    DAY,
    PRIORITIES,
    SECRET,
    SUBJECT,
    TEAMS,
    Answer,
    Freshdesk,
    JiraCloud,
    ServiceNow,
    Zendesk,
    make_tickets,
)


def assert_private(folders, *texts, also=()):
    """Looks at the bytes of every file, and at the values inside those that are compressed."""
    contents = [text.encode() for text in texts]
    for path in (path for folder in folders for path in Path(folder).rglob("*") if path.is_file()):
        contents.append(path.read_bytes())
        if path.suffix == ".parquet":
            contents.append(repr(duckdb.sql(f"FROM '{path}'").fetchall()).encode())
        if path.suffix == ".duckdb":
            with duckdb.connect(path, read_only=True) as connection:
                for (table,) in connection.execute("SELECT table_name FROM duckdb_tables()").fetchall():
                    contents.append(repr(connection.execute(f"FROM {table}").fetchall()).encode())
    assert any(TEAMS[0].encode() in content for content in contents)
    for private in (SECRET, SUBJECT, *AGENTS, *also):
        assert not any(private.lower().encode() in content.lower() for content in contents), private


@pytest.mark.slow
def test_init_pulls_and_drafts_a_configuration_that_reads_the_source(sasoc, tmp_path):
    path = tmp_path / "sasoc.toml"
    with Zendesk(make_tickets(1200, NOW - 35 * DAY, NOW)) as server:
        options = ("--source", "zendesk", "--url", server.url, "--config", path)
        assert "--client-id: it is missing" in sasoc("init", *options).stderr
        drafted = sasoc("init", *options, "--client-id", "sasoc", "--timezone", "Asia/Tokyo")
        assert drafted.status == 0, drafted.stderr
        file = tomllib.loads(path.read_text())
        assert file["sources"]["desk"]["secret_env"] == "DESK_SECRET"
        assert file["systems"].keys() == set(TEAMS)
        assert file.get("logs", {}).keys() <= {"values"}

        server.requests.clear()
        assert sasoc("pull", path).status == 0
        assert not any("start_time" in each.params for each in server.requests)
    assert_equal(load_config(path).pulled_path("desk"), server)
    assert_private([tmp_path], *drafted[1:])


@pytest.mark.slow
def test_init_finds_a_querys_columns_and_keeps_no_others(sasoc, tmp_path):
    tickets = [each for each in make_tickets(700, NOW - 35 * DAY, NOW - 2 * DAY) if each.resolved]
    (tmp_path / "desk").mkdir()
    with closing(sqlite3.connect(tmp_path / "tickets.db")) as connection, connection:
        connection.execute("CREATE TABLE t (number, created, resolved, team, priority, assignee, subject)")
        for each in tickets:
            times = [datetime.fromtimestamp(at, UTC).isoformat() for at in (each.opened, each.resolved)]
            row = [
                each.number,
                *times,
                TEAMS[each.team],
                PRIORITIES[each.priority],
                AGENTS[each.agent],
                SUBJECT,
            ]
            connection.execute("INSERT INTO t VALUES (?, ?, ?, ?, ?, ?, ?)", row)
    path = tmp_path / "desk" / "sasoc.toml"

    drafted = sasoc(
        "init",
        "--source",
        "sql",
        "--url",
        "sqlite:///../tickets.db",
        "--query",
        "SELECT * FROM t",
        "--config",
        path,
    )

    assert drafted.status == 0, drafted.stderr
    assert len(read_requests(load_config(path), date.today()).requests) == len(tickets)
    assert_private([path.parent], *drafted[1:])


def test_init_writes_no_configuration_where_the_login_fails(sasoc, tmp_path, monkeypatch):
    monkeypatch.setenv("DESK_SECRET", "wrong-but-private")
    with Freshdesk(history(20)) as server:
        drafted = sasoc("init", "--source", "freshdesk", "--url", server.url, "--config", tmp_path / "a.toml")
    assert drafted.status == 1
    assert "did not accept the login" in drafted.stderr
    assert not (tmp_path / "a.toml").exists()


def test_pull_goes_on_after_a_source_that_fails(sasoc, tmp_path, monkeypatch):
    with Freshdesk(history(20)) as one, Zendesk(history(30)) as other:
        path = configure(tmp_path, one.source("one") + other.source("other")).path
        one.interfere = lambda request: Answer({}, 404)
        pulled = sasoc("pull", path)
        assert pulled.status == 1
        assert 'Error: Source "one": /api/v2/tickets answered 404' in pulled.stderr
        assert 'Source "other" has 30 rows' in pulled.stdout

        assert sasoc("pull", path, "--source", "Other", "--full").status == 0
        assert 'did you mean "other"' in sasoc("pull", path, "--source", "otter").stderr
        monkeypatch.delenv("DESK_SECRET")
        unset = sasoc("pull", path)
        assert unset.status == 2
        assert "the environment variable DESK_SECRET is not set" in unset.stderr


@pytest.mark.slow
def test_a_failed_source_fails_its_systems_and_no_record_holds_a_secret_or_a_name(
    sasoc, tmp_path, prefect_server
):
    tickets = make_tickets(240, NOW - 28 * DAY, NOW)
    with (
        ServiceNow(each for each in tickets if each.team == 0) as unix,
        JiraCloud(each for each in tickets if each.team == 1) as workplace,
    ):
        path = configure(tmp_path, unix.source("unix") + workplace.source("workplace")).path
        first = sasoc("run", path)
        assert first.status == 0, first.stderr
        echo = Answer({"errorMessages": [f"{workplace.login} or {SECRET} is refused"]}, 400)
        workplace.interfere = lambda request: echo
        second = sasoc("run", path)

    assert second.status == 1
    assert 'Workplace failed: Source "workplace"' in second.stderr
    with duckdb.connect(tmp_path / "out" / "staffing.duckdb", read_only=True) as connection:
        plans = connection.execute(
            "SELECT DISTINCT system, run_id FROM latest_recommendations ORDER BY 1"
        ).fetchall()
        runs = connection.execute("SELECT run_id FROM runs ORDER BY started_at").fetchall()
    assert plans == [("Unix", runs[1][0]), ("Workplace", runs[0][0])]

    with prefect_server.connected():
        from sasoc_flows.apps.orchestration.tracking import send_last_records

        send_last_records()
    records = Path(os.environ["PREFECT_HOME"])
    stored = [file.read_bytes() for file in records.glob("prefect.db*")]
    assert any(b"*** or *** is refused" in each for each in stored)
    tokens = [*unix.tokens, workplace.login.split()[1]]
    texts = [*first[1:], *second[1:], *(each.decode(errors="replace") for each in stored)]
    assert_private([tmp_path], *texts, also=tokens)


@pytest.mark.slow
def test_the_secret_can_be_a_prefect_block(sasoc, tmp_path, prefect_server, monkeypatch):
    from prefect.blocks.system import Secret

    monkeypatch.delenv("DESK_SECRET")
    monkeypatch.setenv("PREFECT_API_URL", prefect_server.api_url)
    with Freshdesk(history(20)) as server:
        text = server.source().replace('secret_env = "DESK_SECRET"', 'secret_block = "desk-key"')
        config = configure(tmp_path, text)
        assert "has no Secret block desk-key" in sasoc("pull", config.path).stderr

        with prefect_server.connected():
            Secret(value=SECRET).save("desk-key")
        assert sasoc("pull", config.path).status == 0
        assert_equal(config.pulled_path("desk"), server)

        configure(tmp_path, f"{text}# {SECRET}\n")
        assert "must hold no secret" in sasoc("pull", config.path).stderr
