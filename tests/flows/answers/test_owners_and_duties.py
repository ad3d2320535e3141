"""Owned tickets and other duties, on desks whose truth is known and that the engine did not simulate."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.true_desks import (
    CALL_COLUMNS,
    CALL_SLA,
    DAY,
    OPENS,
    TICKET_COLUMNS,
    WEEK,
    TrueDesk,
    write_desk,
)
from sasoc_engine.calibration.calibrate import calibrate
from sasoc_engine.calibration.effort_estimate import estimate_if_needed
from sasoc_engine.calibration.ownership import shared_fate
from sasoc_engine.search.pipeline import recommend, resize
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.prospects.survey import survey
from sasoc_engine.week.result import SystemResult
from sasoc_flows.answers.validate import check_desk
from sasoc_flows.apps.demo.generator import write_demo
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.wording import messages
from sasoc_flows.wording.check import of_parameter

WEEKS = 8
SLA = '{ target = 0.9, within = "4h", clock = "office" }'
OFFICE = '\n[calendars.office]\nhours = [{ days = "Mon-Fri", start = "09:00", end = "17:00" }]'
ASSUMED = 'assumed_effort = [{ mean = "40m" }]'
QUICK = SearchSettings(iterations=20)
OWNED = TrueDesk(13, 600, 40, owned=True)
DISTRACTED = TrueDesk(18, 600, 40, time_on_queue=0.6)


@cache
def log_of(truth, weeks=WEEKS):
    return truth.log(weeks)


def modelled(folder, truth, settings="", columns=TICKET_COLUMNS, sla=SLA):
    config = load_config(write_desk(folder, log_of(truth), WEEKS, columns, sla, settings + OFFICE))
    log = read_requests(config, config.as_of)
    return model_desk(config, "desk", log, config.as_of), log


def really_on_time(truth, people):
    log = log_of(replace(truth, people=people), 16)
    opened, resolved = (
        (time // WEEK * 5 + time % WEEK // DAY) * 480 + time % DAY - OPENS
        for time in (log.opened, log.resolved)
    )
    return (resolved - opened <= 240).mean()


@pytest.mark.slow
def test_an_understaffed_desk_with_owners_is_planned_its_need_and_told_what_pooling_frees(tmp_path):
    desk, log = modelled(tmp_path, OWNED)
    assert desk.system.behaviour.owned
    assert not desk.system.behaviour.waits_outside

    plan = recommend(desk.system, desk.fit.demand, QUICK)
    workers = plan.score.workers
    assert really_on_time(OWNED, workers - 2) < 0.9 < really_on_time(OWNED, workers + 1)

    check = check_desk(desk, log, weeks=2)
    assert any("given to one person" in of_parameter(one) for one in check.parameters)
    prospects = survey(check, desk.system, desk.fit, plan.score, None, QUICK)
    assert prospects.pooling.pooled == 12  # 400 hours of work, at 85% of 40 each
    result = SystemResult(desk.system, "ok", None, desk.fit, plan, check=check, prospects=prospects)
    freed = prospects.pooling.owned - 12
    assert f"One shared queue would free about {freed} workers." in " ".join(messages(result.findings))


def test_owners_are_not_explained_away_on_a_desk_that_is_far_behind(tmp_path):
    assert modelled(tmp_path, replace(OWNED, time_on_queue=0.9))[0].system.behaviour.owned


def test_owners_are_found_where_nearly_all_is_on_time_unless_pooling_is_stated(tmp_path):
    comfortable = TrueDesk(10, 200, 40, owned=True)
    assert modelled(tmp_path, comfortable)[0].system.behaviour.owned
    assert not modelled(tmp_path, comfortable, 'assignment = "pooled"')[0].system.behaviour.owned


@pytest.mark.parametrize(
    "truth",
    [
        TrueDesk(8, 300, 40),
        TrueDesk(5, 295, 40),
        TrueDesk(7, 300, 40, waiting_share=0.4, waits="between"),
        TrueDesk(7, 300, 40, waiting_share=0.4, waits="after"),
        DISTRACTED,
    ],
)
def test_a_pooled_desk_shows_no_owners(tmp_path, truth):
    desk, _ = modelled(tmp_path, truth, "calibrate = false")
    assert not shared_fate(desk.outcomes.record, desk.system).shows_owners


def test_a_phone_desks_long_wrap_up_is_neither_owners_nor_other_duties(tmp_path):
    truth = TrueDesk(3, 1200, 3, overhead=1.5, patience=3)
    behaviour = modelled(tmp_path, truth, columns=CALL_COLUMNS, sla=CALL_SLA)[0].system.behaviour
    assert (behaviour.owned, behaviour.time_on_queue) == (False, 1)
    assert behaviour.overhead_minutes == pytest.approx(1.5, rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("effort", ["", ASSUMED])
def test_stated_duties_are_counted_once(tmp_path, effort):
    desk, _ = modelled(tmp_path, DISTRACTED, f"time_on_queue = 0.6\n{effort}")
    assert desk.fit.demand.mean_effort_minutes + desk.system.behaviour.overhead_minutes == pytest.approx(
        40, abs=3
    )
    staffing, holds = resize(desk.system, desk.fit.demand, QUICK, np.array([[12]]))
    assert holds
    assert really_on_time(DISTRACTED, 16) < 0.9 < really_on_time(DISTRACTED, 18)
    assert 17 <= staffing.sum() <= 19


def test_other_duties_are_fitted_where_effort_and_people_are_known(tmp_path):
    behaviour = modelled(tmp_path, DISTRACTED, ASSUMED)[0].system.behaviour
    assert behaviour.time_on_queue == pytest.approx(0.6, abs=0.04)
    assert behaviour.overhead_minutes == 0


def test_an_estimate_stays_put_where_waiting_on_others_explains_most(tmp_path):
    desk, _ = modelled(tmp_path, TrueDesk(3, 110, 40, waiting_share=0.6, waits="before"))
    record, inputs = desk.outcomes.record, desk.outcomes.inputs
    for weeks_ago in range(5):
        before = record.before(record.known_until - weeks_ago * WEEK)
        estimate = estimate_if_needed(before, inputs.system, inputs.assumed)
        assert estimate is not None
        assert calibrate(before, inputs, estimate).effort_factor == 1


@pytest.mark.parametrize("line", ["time_on_queue = 0", "time_on_queue = 1.5", 'assignment = "mine"'])
def test_a_wrong_value_is_refused_by_its_key(tmp_path, line):
    with pytest.raises(InputError, match=line.split()[0]):
        modelled(tmp_path, OWNED, line)


@pytest.mark.slow
def test_people_who_keep_to_their_skill_are_not_taken_for_owners(tmp_path):
    config = load_config(write_demo(tmp_path))
    desk = model_desk(config, "workplace", read_requests(config, config.as_of), config.as_of)
    fate = shared_fate(desk.outcomes.record, desk.system)
    assert fate.same_resolver > 0.3
    assert not fate.shows_owners
