"""What a plan leaves for the next run to compare with."""

import lzma
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from made_up import made_up_result, made_up_run
from sasoc_flows.store.database import database_path
from sasoc_flows.store.history import newest_plans, seen_histories
from sasoc_flows.store.publishing import publish

RELEASES = Path(__file__).parents[2] / "compatibility"


def last_plans(folder, up_to):
    return {name: plan.as_last_plan() for name, plan in newest_plans(folder, up_to).items()}


def test_the_weeks_and_the_desk_come_back_as_they_were(tmp_path):
    result = made_up_result()
    first, *others = result.fit.weeks
    weeks = (replace(first, recorded_efforts=40, typical_effort_minutes=12.5), *others)
    result = replace(result, fit=replace(result.fit, weeks=weeks))
    publish(tmp_path, made_up_run("first", result))

    assert seen_histories(tmp_path, date.max)["desk"].weeks == weeks
    last = last_plans(tmp_path, date.max)["desk"]
    assert (last.workers, last.desk.system) == (result.recommendation.score.workers, result.system)
    assert last.mean_effort_minutes == pytest.approx(result.fit.demand.mean_effort_minutes)
    assert last_plans(tmp_path, date.min) == {}


@pytest.mark.slow
@pytest.mark.parametrize("release", ["0.1.0", "0.1.1"])
def test_plans_of_earlier_releases_give_their_means(tmp_path, release):
    stored = (RELEASES / release / "staffing.duckdb.xz").read_bytes()
    database_path(tmp_path).write_bytes(lzma.decompress(stored))

    seen, last = seen_histories(tmp_path, date.max), last_plans(tmp_path, date.max)

    assert any(history.mean_effort_minutes for history in seen.values())
    assert not any(week.recorded_efforts for history in seen.values() for week in history.weeks)
    assert {(plan.desk, plan.mean_effort_minutes > 0) for plan in last.values()} == {(None, True)}
