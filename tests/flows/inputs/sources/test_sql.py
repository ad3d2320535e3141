import csv
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import duckdb
import pytest

from postgres import postgres
from pulling import configure, rows
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.inputs.sources import pull_source
from sasoc_flows.inputs.sources.results import SourceError
from vendor_servers import AGENTS, DAY, PRIORITIES, SECRET, SUBJECT, TEAMS, make_tickets

MONDAY = int(datetime(2026, 6, 29, tzinfo=UTC).timestamp())
HEADER = ("number", "opened", "team", "priority", "worked", "owner", "subject")
COLUMNS = """
[logs.columns]
id = "number"
opened_at = "opened"
system = "team"
effort = "worked"
agent = "owner"
"""


@pytest.fixture(scope="module")
def database():
    with postgres(SECRET) as (connection, url):
        connection.execute(
            "CREATE TABLE tickets (number int PRIMARY KEY, opened timestamptz, team text, priority text, "
            "worked interval, owner text, subject text)"
        )
        yield connection, url


def source(url, query, extra='secret_env = "DESK_SECRET"'):
    return f'[sources.desk]\nkind = "sql"\nurl = "{url}"\nquery = """{query}"""\n{extra}\n{COLUMNS}'


def row_of(ticket):
    opened = datetime.fromtimestamp(ticket.opened, UTC)
    worked = timedelta(minutes=sum(ticket.work)) if ticket.work else None
    labels = (TEAMS[ticket.team], PRIORITIES[ticket.priority])
    return ticket.number, opened, *labels, worked, AGENTS[ticket.agent], SUBJECT


def fill(connection, tickets):
    connection.execute("TRUNCATE tickets")
    with connection.cursor().copy("COPY tickets FROM STDIN") as copy:
        for ticket in tickets:
            copy.write_row(row_of(ticket))


def published(folder):
    with duckdb.connect(folder / "out" / "staffing.duckdb", read_only=True) as connection:
        return [
            connection.execute(f"SELECT {columns} FROM {view} ORDER BY ALL").fetchall()
            for view, columns in [
                ("latest_recommendations", "system, shift, skill, workers"),
                ("latest_systems", "system, week_start, status, cost, weekly_requests, attainment"),
            ]
        ]


@pytest.mark.slow
@pytest.mark.usefixtures("shared_answers")
def test_two_weekly_runs_on_postgresql_plan_as_the_same_rows_in_files_do(database, sasoc, tmp_path):
    connection, url = database
    first = make_tickets(800, MONDAY - 28 * DAY, MONDAY)
    changed = [replace(each, team=0, work=(240,)) if each.number % 3 == 0 else each for each in first[20:]]
    second = [*changed, *make_tickets(400, MONDAY, MONDAY + 7 * DAY, first=1000, seed=1)]
    pulled, exported = tmp_path / "pulled", tmp_path / "exported"
    pulled.mkdir()
    exported.mkdir()
    configure(pulled, source(url, "SELECT * FROM tickets WHERE opened >= :since ORDER BY number"))
    configure(exported, f'logs.paths = "tickets.csv"\n{COLUMNS}')

    weeks = []
    for as_of, tickets in [("2026-06-29", first), ("2026-07-06", second)]:
        fill(connection, tickets)
        with (exported / "tickets.csv").open("w", newline="") as file:
            csv.writer(file).writerows([HEADER, *map(row_of, tickets)])
        for folder in (pulled, exported):
            run = sasoc(
                "run", folder / "sasoc.toml", "--as-of", as_of, "--system", "Unix", "--accept-history"
            )
            assert run.status == 0, run.stderr
        assert published(pulled) == published(exported)
        weeks.append(published(pulled))
    assert weeks[0][0] != weeks[1][0]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT *, wipe() FROM tickets",
        "WITH gone AS (DELETE FROM tickets RETURNING *) SELECT * FROM gone",
        "SELECT * FROM tickets; COMMIT; DELETE FROM tickets",
    ],
)
def test_a_query_cannot_write_even_with_an_account_that_may(database, tmp_path, query):
    connection, url = database
    fill(connection, make_tickets(5, MONDAY - DAY, MONDAY))
    connection.execute("CREATE OR REPLACE FUNCTION wipe() RETURNS void AS 'DELETE FROM tickets' LANGUAGE sql")
    with pytest.raises(SourceError, match="read-only transaction" if "wipe" in query else "the query failed"):
        pull_source(configure(tmp_path, source(url, query)), "desk")
    assert connection.execute("SELECT count(*) FROM tickets").fetchone() == (5,)


def test_a_pull_that_fails_leaves_the_last_one(database, tmp_path, monkeypatch):
    connection, url = database
    fill(connection, make_tickets(5, MONDAY - DAY, MONDAY))
    query = "SELECT * FROM tickets WHERE subject LIKE '%dark' AND team != 'a :b' AND opened::time >= '00:00';"
    path = pull_source(configure(tmp_path, source(url, query)), "desk").path
    assert [name for name, *_ in duckdb.sql(f"DESCRIBE FROM '{path}'").fetchall()] == list(HEADER[:-1])
    assert not {owner for (owner,) in rows(path, "owner")} & set(AGENTS)
    before = path.read_bytes()

    for text, said in [
        (source(url, "SELECT * FROM tickets WHERE false"), "it gives no ticket"),
        (
            source(url, "SELECT *, pg_sleep(9) FROM tickets").replace("[logs", 'timeout = "0.2s"\n[logs'),
            "timeout",
        ),
    ]:
        with pytest.raises(SourceError, match=said):
            pull_source(configure(tmp_path, text), "desk")
    with pytest.raises(InputError, match=r'no column "opened".*did you mean "opened_on"'):
        pull_source(configure(tmp_path, source(url, "SELECT opened AS opened_on FROM tickets")), "desk")
    monkeypatch.setenv("DESK_SECRET", "wrong-but-private")
    with pytest.raises(SourceError, match=r"cannot connect: .*password authentication failed"):
        pull_source(configure(tmp_path, source(url, query)), "desk")
    assert path.read_bytes() == before


def test_sqlite_lies_beside_the_configuration_and_its_text_is_read_as_an_export_is(tmp_path):
    text = 'timezone = "Europe/Paris"\nlogs.date_format = "%d/%m/%Y %H:%M"\nlogs.exclude.owner = "bot"\n'
    config = configure(tmp_path, text + source("sqlite:///desk 1.db", "SELECT * FROM tickets", ""))
    with pytest.raises(SourceError, match="cannot connect"):
        pull_source(config, "desk")
    assert not (tmp_path / "desk 1.db").exists()

    with closing(sqlite3.connect(tmp_path / "desk 1.db")) as connection, connection:
        connection.execute(f"CREATE TABLE tickets {HEADER}")
        connection.execute("INSERT INTO tickets VALUES (1, '02/03/2026 09:30', 'Unix', 'Low', 1.125, '', '')")
        connection.execute("INSERT INTO tickets VALUES (2, '02/03/2026 09:40', 'Unix', 'Low', 9, 'Bot', '')")
    pull_source(config, "desk")

    [request] = read_requests(config, date(2026, 3, 9)).requests.itertuples()
    assert request.opened_at == datetime(2026, 3, 2, 8, 30, tzinfo=UTC)
    assert request.effort_minutes == 1.125


def sqlite_desk(folder, rows):
    with closing(sqlite3.connect(folder / "desk.db")) as connection, connection:
        connection.execute("CREATE TABLE tickets (number, opened DATETIME, team, epoch INTEGER, local TEXT)")
        for number, at in enumerate(rows):
            row = [number, at.isoformat(), "Unix", int(at.timestamp()), f"{at:%d/%m/%Y}"]
            connection.execute("INSERT INTO tickets VALUES (?, ?, ?, ?, ?)", row)


def pull_sqlite(folder, condition, **options):
    text = source("sqlite:///desk.db", f"SELECT * FROM tickets WHERE {condition}", "history_weeks = 52")
    return pull_source(configure(folder, text), "desk", as_of=date(2026, 6, 29), **options)


FORTNIGHTS = [datetime(2026, 6, 20, tzinfo=UTC) - timedelta(weeks=2 * back) for back in range(40)]


@pytest.mark.parametrize(
    "condition",
    [
        "opened >= :since",
        "date(opened) >= date(:since) -- :since is a date, isn't it",
        "/* from :since */ epoch >= unixepoch(:since) AND team != ':since' AND team != 'it''s :since'",
    ],
)
def test_since_is_a_parameter_only_outside_comments_and_quotes(tmp_path, condition):
    sqlite_desk(tmp_path, FORTNIGHTS)
    assert pull_sqlite(tmp_path, condition).rows == 26
    assert pull_sqlite(tmp_path, "true -- :since").rows == 40


@pytest.mark.parametrize(
    ("condition", "said"),
    [
        ("epoch >= :since OR number < 4", "unixepoch"),
        ("NOT epoch < :since", "unixepoch"),
        ("local >= :since", "do not start with their year"),
    ],
)
def test_sqlite_may_not_compare_since_with_what_is_no_iso_date(tmp_path, condition, said):
    sqlite_desk(tmp_path, FORTNIGHTS)
    with pytest.raises(InputError, match=said):
        pull_sqlite(tmp_path, condition)


def test_a_query_that_gives_far_fewer_rows_changes_nothing_until_the_user_agrees(tmp_path):
    sqlite_desk(tmp_path, FORTNIGHTS)
    pull_sqlite(tmp_path, "true")
    path = pull_sqlite(tmp_path, "number < 35").path
    with pytest.raises(SourceError, match="would lose 30 of its 35"):
        pull_sqlite(tmp_path, "number < 5")
    assert len(rows(path, "number")) == 35
    assert pull_sqlite(tmp_path, "number < 5", drop_missing=True).rows == 5


def test_the_longer_history_of_a_run_in_the_past_is_no_loss_afterwards(tmp_path):
    now = datetime.now(UTC)
    sqlite_desk(tmp_path, [now - timedelta(weeks=back) for back in range(200)])
    query = "SELECT * FROM tickets WHERE opened >= :since"
    config = configure(tmp_path, source("sqlite:///desk.db", query, "history_weeks = 52"))
    assert pull_source(config, "desk", as_of=now.date() - timedelta(weeks=52)).rows == 105
    assert pull_source(config, "desk").rows == 53


def test_postgresqls_own_types_and_quotes_are_read_as_they_are_meant(database, tmp_path):
    query = r"""
        SELECT 1 AS number, timestamptz '2026-06-22 09:00Z' AS opened, ARRAY['Unix', 'Net'] AS team,
            NULL::numeric(9, 3) AS worked, 'infinity'::timestamptz AS solved, '' AS owner
        WHERE now() >= :since::timestamptz AND $x$ :since ' $x$ != E'\\' :since' -- not :since
        UNION ALL SELECT 2, '2026-06-22 10:00Z', ARRAY['Unix'], 1.125, '2026-06-22 11:00Z', ''
    """
    text = f'logs.decimal = ","\n{source(database[1], query)}resolved_at = "solved"\n'
    config = configure(tmp_path, text)
    assert '"team" has arrays' in pull_source(config, "desk").warnings[0]

    requests = read_requests(config, date(2026, 6, 29)).requests
    assert requests.system.tolist() == ["Unix", "Unix"]
    assert requests.effort_minutes.dropna().tolist() == [1.125]
    assert requests.resolved_at.isna().tolist() == [True, False]


def test_neither_an_excluded_agent_nor_a_customer_s_address_is_stored(tmp_path):
    query = """
        SELECT 1 AS number, '2026-03-02 09:30' AS opened, 'Unix' AS team, 'Low' AS priority, 9 AS worked,
            'Corge' AS owner, 'waldo@example.com' AS customer
        UNION ALL SELECT 2, '2026-03-02 09:40', 'Unix', 'Low', 9, 'Grault', 'Acme'
    """
    text = 'logs.exclude.owner = "Grault"\nlogs.values.customer."Waldo@example.com" = "Key account"\n'
    config = configure(tmp_path, text + source("sqlite://", query, ""))
    stored = str(duckdb.read_parquet(str(pull_source(config, "desk").path)).fetchall()).lower()

    assert [name for name in ("corge", "grault", "waldo", "acme") if name in stored] == ["acme"]
    assert read_requests(config, date(2026, 3, 9)).requests.customer.tolist() == ["Key account"]
