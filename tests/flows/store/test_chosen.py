"""A planner's staffing, stored on the forecast and the check of a weekly run."""

import math
from dataclasses import replace

import numpy as np
import pytest

from made_up import CURRENT, made_up_result, made_up_run
from sasoc_engine.model.findings import found
from sasoc_engine.week.steps.step import Step
from sasoc_flows.errors import InputError
from sasoc_flows.store import database
from sasoc_flows.store.chosen import Chosen, Need, store_chosen
from sasoc_flows.store.desks import stored_desk
from sasoc_flows.store.publishing import publish
from tiny_desk import query

MINE = ((6, 3, 1), (3, 2, 1), (0, 0, 3))


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A weekly run that misses its targets, and then a trial and a plan that a planner made from it."""
    out = tmp_path_factory.mktemp("chosen")
    weekly = replace(made_up_result(trust="differs", slack=-0.03), step=Step("seen", np.array(CURRENT)))
    publish(out, made_up_run("weekly", weekly))
    database.write(out, lambda connection: connection.execute("UPDATE findings SET message = 'Reworded.'"))
    store_chosen(out, "weekly", chosen(out, volume=1.5, effort=2), "busy", trial=True)
    store_chosen(out, "weekly", chosen(out), "mine", trial=False)
    return out


def chosen(out, volume=1, effort=1):
    result = replace(made_up_result(staffing=MINE), fit=None, check=None)
    findings = (found("previous_fails"),)
    return Chosen(
        stored_desk(out, "desk", "weekly"),
        volume,
        effort,
        Need(30, 28) if volume != 1 else None,
        result,
        findings,
    )


def of_run(out, note, select, rest=""):
    run = f"(SELECT run_id FROM run_notes WHERE note = '{note}')" if note else "'weekly'"
    return query(out, f"{select} WHERE run_id = {run} {rest}")


def test_it_stands_with_its_own_staffing_and_the_other_runs_check(out):
    columns = "status, workers, model_workers, basis, trust, real_attainment, previous_run_id"
    assert query(out, f"SELECT {columns} FROM latest_systems") == [
        ("ok", 19, 15, "seen", "differs", pytest.approx(0.6175), "weekly")
    ]
    assert of_run(out, "mine", "SELECT on_duty FROM hourly_load", "AND hour_of_week = 7") == [(10,)]
    for table in "validation", "arrival_rates", "rejected_rows", "open_requests":
        select = f"SELECT * EXCLUDE (run_id) FROM {table}"
        assert of_run(out, "mine", select) == of_run(out, None, select) != []


def test_findings_last_by_their_kind_whatever_their_words(out):
    before, after = (
        {kind for (kind,) in of_run(out, note, "SELECT kind FROM findings")} for note in (None, "mine")
    )
    assert {"unmet", "monday"} <= before
    assert before - after == {"monday", "attainment", "people_to_employ"}
    assert "unmet" not in {kind for (kind,) in of_run(out, "busy", "SELECT kind FROM findings")}


def test_a_choice_changes_neither_the_need_nor_the_alarms_nor_the_backlog(out):
    assert query(out, "SELECT workers, needed_workers, needs_attention FROM latest_systems") == [
        (19, 17, True)
    ]
    assert of_run(out, "busy", "SELECT needed_workers, model_workers FROM systems") == [(30, 28)]
    for table in "attention_reasons", "backlogs":
        select = f"SELECT * EXCLUDE (run_id{', message' * (table != 'backlogs')}) FROM {table}"
        assert of_run(out, "mine", select) == of_run(out, None, select) != []


@pytest.mark.parametrize(
    ("figure", "table", "factor"),
    [
        ("weekly_requests", "systems", 1.5),
        ("work_hours", "systems", 3),
        ("work_hours", "hourly_load", 3),
        ("rate", "arrival_rates", 1.5),
        ("weekly_requests", "customers", 1.5),
        ("mean_minutes", "service_times", 2),
        ("exp(mu)", "service_times", 2),
        ("volume_factor * effort_factor", "runs", 3),
    ],
)
def test_a_trial_scales_the_forecast(out, figure, table, factor):
    [(before,)], [(after,)] = (
        of_run(out, note, f"SELECT sum({figure}) FROM {table}") for note in (None, "busy")
    )
    assert math.isclose(after, before * factor)


def test_only_the_plan_that_stands_can_be_replaced(out):
    with pytest.raises(InputError, match="Another plan of desk stands"):
        store_chosen(out, "weekly", chosen(out), "late", trial=False)
    assert query(out, "SELECT count(*) FROM runs") == [(3,)]
