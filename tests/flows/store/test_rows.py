import json
import math
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import duckdb
import numpy as np
import pytest

from made_up import (
    HOSTILE,
    MONDAY,
    NOT_OF_A_WEEKLY_RUN,
    made_up_result,
    made_up_run,
    made_up_system,
    without_plan,
)
from sasoc_flows.store.publishing import insert_run
from sasoc_schemas.migrations import MIGRATIONS


def stored(*runs):
    connection = duckdb.connect()
    for script in MIGRATIONS:
        connection.execute(script)
    for run in runs:
        insert_run(connection, run)
    return lambda query: connection.execute(query).fetchall()


@pytest.fixture(scope="module")
def ask():
    started_at = datetime(2026, 7, 2, 6, tzinfo=ZoneInfo("Europe/Amsterdam"))
    return stored(made_up_run("first", made_up_result(trust="differs"), started_at=started_at))


def test_a_whole_run_leaves_no_table_empty(ask):
    for (table,) in ask("SELECT table_name FROM duckdb_tables()"):
        assert ask(f"SELECT count(*) > 0 FROM {table}") == [(not NOT_OF_A_WEEKLY_RUN.search(table),)], table


def test_the_run_is_recorded_in_utc_with_its_settings(ask):
    [(started_at, status, settings)] = ask("SELECT started_at, status, search_settings FROM runs")
    assert (started_at, status) == (datetime(2026, 7, 2, 4), "ok")
    assert json.loads(settings)["keep_margin"] == 0.05


def test_totals_are_those_worked_out_by_hand(ask):
    cost = (5 + 3 * 1.25 + 1.6) + (3 + 2 * 1.25 + 1.6) + 2 * 1.6 * 1.2
    [totals] = ask("SELECT workers, people_to_employ, paid_hours, cost, current_workers FROM systems")
    assert totals == pytest.approx((17, 12 + 8 + 6, 17 * 40, cost, 15))
    assert ask("SELECT sum(cost) FROM recommendations")[0][0] == pytest.approx(cost)
    late_medium = "FROM recommendations WHERE shift = 'late' AND skill = 'medium'"
    assert ask(f"SELECT workers, current_workers, one_fewer_breaks {late_medium}") == [(2, 1, True)]
    assert ask("SELECT DISTINCT one_fewer FROM recommendations WHERE workers = 0") == [(None,)]


def test_real_outcomes_stand_beside_the_status(ask):
    [latest] = ask(
        "SELECT status, trust, real_attainment, needs_attention, cost_floor / cost FROM latest_systems"
    )
    assert latest == ("ok", "differs", pytest.approx(0.6175), True, pytest.approx(0.92))
    [week] = ask(
        "SELECT requests, real_attainment, simulated_attainment FROM latest_validation WHERE requests = 302"
    )
    assert week == pytest.approx((302, 0.61, 0.91))
    assert ask("SELECT requests, overdue FROM latest_backlogs") == [(42, 26)]
    assert ask("SELECT kind FROM latest_attention_reasons") == [("differs",)]


def test_people_on_duty_follow_the_shifts_over_the_end_of_the_week(ask):
    on_duty = dict(ask("SELECT hour_of_week, on_duty FROM hourly_load"))
    assert [on_duty[hour] for hour in (0, 7, 15, 23, 4 * 24 + 23, 166, 167)] == [2, 9, 6, 2, 0, 0, 2]


def test_the_load_can_be_rebuilt_from_the_stored_rates_mix_and_effort(ask):
    [(rebuilt,)] = ask(
        "SELECT sum(rate * share * mean_minutes / 60) FROM arrival_rates "
        "JOIN complexity_mix USING (customer, priority) JOIN service_times USING (priority, complexity)"
    )
    [(work_hours, requests)] = ask("SELECT work_hours, weekly_requests FROM systems")
    assert rebuilt == pytest.approx(work_hours)
    assert work_hours == pytest.approx(requests * (0.5 * 40 + 0.3 * 50 + 0.2 * 60) * math.exp(0.18) / 60)
    assert ask("SELECT DISTINCT cap_minutes, source FROM service_times") == [(None, "fitted")]


def test_each_rate_lands_on_its_own_customer_priority_and_hour():
    result = made_up_result()
    rates = np.zeros((2, 4, 168))
    rates[1, 2, 30] = 7
    assumed = np.zeros((4, 3), bool)
    assumed[2, 0] = True
    fit = replace(result.fit, demand=replace(result.fit.demand, rates=rates), effort_assumed=assumed)
    ask = stored(made_up_run("a", replace(result, fit=fit)))
    arrivals = ask("SELECT customer, priority, hour_of_week, rate FROM arrival_rates WHERE rate > 0")
    assert arrivals == [("Globex", "P3", 30, 7)]
    assert ask("SELECT count(*) FROM arrival_rates") == [(168,)]
    assert ask("SELECT priority, complexity FROM service_times WHERE source = 'assumed'") == [("P3", "low")]
    assert ask("SELECT assumed_work_share FROM systems")[0][0] == pytest.approx(20 / 47)


def test_a_renamed_shift_shows_as_workers_leaving_one_and_joining_the_other():
    renamed = made_up_result(system=made_up_system(shifts=("day", "late", "dark")))
    ask = stored(made_up_run("a"), made_up_run("b", renamed, week=1))
    changes = "FROM latest_staffing_changes WHERE workers <> previous_workers ORDER BY shift"
    assert ask(f"SELECT shift, workers, previous_workers {changes}") == [("dark", 2, 0), ("night", 0, 2)]


def test_missing_parts_are_stored_as_null_beside_whole_results():
    bare = replace(made_up_result("bare"), evidence=None, last_week=None)
    fitted_only = replace(without_plan("fitted"), fit=bare.fit)
    ask = stored(made_up_run("a", without_plan("new", "skipped"), bare, fitted_only, made_up_result()))
    assert ask("SELECT status FROM runs") == [("failed",)]
    assert ask("SELECT workers, current_workers, history_requests FROM systems ORDER BY ordinal") == [
        (None, None, None),
        (17, None, 3500),
        (None, None, 3500),
        (17, 15, 3500),
    ]
    assert ask("SELECT system, count(on_duty) FROM hourly_load GROUP BY 1 ORDER BY 1") == [
        ("bare", 168),
        ("desk", 168),
        ("fitted", 0),
    ]
    assert ask("SELECT DISTINCT holidays FROM calendars") == [([MONDAY + timedelta(4)],)]


def test_names_are_stored_as_typed():
    names = sorted([*HOSTILE, "007", "NULL", "nan", "Zo\xeb \u6771\u4eac"])
    ask = stored(made_up_run("a", made_up_result(HOSTILE[4], customers=names)))
    for table in "slas", "arrival_rates", "replayed_slas":
        assert sorted(ask(f"SELECT DISTINCT system, customer FROM {table}")) == [
            (HOSTILE[4], n) for n in names
        ]
