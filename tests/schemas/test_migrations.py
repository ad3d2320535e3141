import hashlib
import re

import duckdb
import pytest

from made_up import MONDAY, NOT_OF_A_WEEKLY_RUN, made_up_result, made_up_run, without_plan
from sasoc_flows.store.publishing import insert_run
from sasoc_schemas.migrations import MIGRATIONS

SMALL = ((1, 0, 0), (0, 1, 0), (0, 0, 1))


@pytest.fixture(scope="module")
def schema():
    with duckdb.connect() as connection:
        for script in MIGRATIONS:
            connection.execute(script)
        yield connection


@pytest.fixture
def after(schema):
    """Stores some runs, and returns a function that answers a query."""

    def store(*runs):
        for run in runs:
            insert_run(schema, run)
        return lambda query: schema.execute(query).fetchall()

    schema.begin()
    yield store
    schema.rollback()


def runs_in_latest_views(ask):
    views = ask("SELECT view_name FROM duckdb_views() WHERE view_name LIKE 'latest%'")
    return {run_id for (view,) in views for (run_id,) in ask(f"SELECT DISTINCT run_id FROM {view}")}


def test_released_migrations_never_change():
    """Databases have applied them already. Put a change in a new folder, and add its fingerprint here."""
    assert [hashlib.sha256(script.encode()).hexdigest()[:12] for script in MIGRATIONS[:4]] == [
        "3cbebf99a915",
        "8dacf0fdc72d",
        "e507e5abc62e",
        "a669de30db86",
    ]


def test_every_table_view_and_column_has_a_comment(after):
    ask = after()
    for catalogue in "duckdb_tables()", "duckdb_views()", "duckdb_columns()":
        comments = ask(f"SELECT comment FROM {catalogue} WHERE NOT internal")
        assert comments
        assert all(comment and comment.endswith(".") for (comment,) in comments), catalogue


def test_the_keys_that_the_comments_name_are_keys(after):
    both = made_up_result(trust="differs"), made_up_result("network", trust="matches")
    ask = after(made_up_run("a", *both), made_up_run("b", *both, week=1), made_up_run("c", *both, week=1))
    relations = ask(
        "SELECT table_name, comment FROM duckdb_tables() UNION ALL "
        "SELECT view_name, comment FROM duckdb_views() WHERE NOT internal"
    )
    keys = {
        name: key[1]
        for name, comment in relations
        if (key := re.search(r"Key: (.*)\.", comment)) and not NOT_OF_A_WEEKLY_RUN.search(name)
    }
    assert len(keys) > 30
    for name, key in keys.items():
        assert ask(f"SELECT max(n) FROM (SELECT count(*) n FROM {name} GROUP BY {key})") == [(1,)], name


def test_a_rerun_supersedes_the_earlier_run_and_keeps_it(after):
    ask = after(made_up_run("first"), made_up_run("again", made_up_result(staffing=SMALL)))
    assert runs_in_latest_views(ask) == {"again"}
    assert ask("SELECT sum(workers) FROM weekly_recommendations") == [(3,)]
    assert ask("SELECT run_id, workers FROM systems ORDER BY 1") == [("again", 3), ("first", 17)]


def test_of_two_overlapping_runs_the_one_that_started_last_stands(after):
    ask = after(made_up_run("quick", hour=7), made_up_run("slow", hour=6))
    assert runs_in_latest_views(ask) == {"quick"}
    assert ask("SELECT run_id FROM weekly_systems") == [("quick",)]


def test_a_late_run_for_an_older_week_stands_for_that_week_alone(after):
    ask = after(made_up_run("newer", week=1), made_up_run("late", hour=9))
    assert runs_in_latest_views(ask) == {"newer"}
    assert ask("SELECT run_id FROM weekly_systems ORDER BY week_start") == [("late",), ("newer",)]
    assert ask("SELECT stale, previous_run_id FROM latest_systems") == [(False, None)]


def test_a_trial_is_kept_but_never_stands(after):
    ask = after(made_up_run("real"), made_up_run("trial", trial=True, hour=1), made_up_run("next", week=1))
    assert ask("SELECT run_id FROM weekly_systems ORDER BY week_start") == [("real",), ("next",)]
    assert ask("SELECT previous_run_id FROM systems WHERE run_id <> 'real'") == [("real",), ("real",)]
    assert runs_in_latest_views(after(made_up_run("later trial", trial=True, week=2))) == {"next"}


@pytest.mark.parametrize(("status", "week"), [("failed", 1), ("failed", 0), ("skipped", 1)])
def test_a_system_without_a_new_plan_keeps_its_last_and_says_so(after, status, week):
    ask = after(made_up_run("good"), made_up_run("bad", without_plan(status=status), week=week, hour=1))
    assert ask("SELECT DISTINCT run_id FROM latest_recommendations") == [("good",)]
    assert ask("SELECT run_id, kind FROM latest_attention_reasons") == [("bad", status)]
    assert ask("SELECT needs_attention FROM latest_systems") == [(True,)]
    shown = ask(
        "SELECT week_start, status, workers, stale, attempt_run_id, attempt_status FROM latest_systems"
    )
    assert shown == [(MONDAY, "ok", 17, True, "bad", status)]


def test_a_system_that_never_had_a_plan_shows_its_newest_attempt(after):
    ask = after(made_up_run("a", without_plan()), made_up_run("b", without_plan(status="skipped"), week=1))
    assert ask("SELECT run_id, status, workers, stale FROM latest_systems") == [("b", "skipped", None, False)]
    assert ask("SELECT * FROM weekly_systems") == []


def test_an_unmet_plan_replaces_an_older_one_that_was_ok(after):
    ask = after(made_up_run("a"), made_up_run("b", made_up_result(slack=-0.02), week=1))
    assert ask("SELECT run_id, status FROM latest_systems") == [("b", "unmet")]


def test_a_run_of_one_system_leaves_the_others(after):
    ask = after(made_up_run("both", made_up_result(), made_up_result("network")), made_up_run("one", week=1))
    standing = ask("SELECT DISTINCT system, run_id FROM latest_recommendations ORDER BY 1")
    assert standing == [("desk", "one"), ("network", "both")]


def test_a_renamed_system_is_counted_once(after):
    renamed = made_up_run("renamed", made_up_result("helpdesk"), week=1, hour=2, configured=("helpdesk",))
    ask = after(made_up_run("old"), made_up_run("same week", week=1, hour=1), renamed)
    assert runs_in_latest_views(ask) == {"renamed"}
    assert ask("SELECT system FROM weekly_systems ORDER BY week_start") == [("desk",), ("helpdesk",)]


def test_a_trial_of_another_configuration_removes_no_system(after):
    trial = made_up_run("trial", made_up_result("other"), trial=True, hour=1, configured=("other",))
    assert runs_in_latest_views(after(made_up_run("real"), trial)) == {"real"}
