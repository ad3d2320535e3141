"""Breaks count once, on desks whose truth is known and that the engine did not simulate."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from benchmarks.true_desks import CALL_COLUMNS, CALL_SLA, DAY, TICKET_COLUMNS, TrueDesk, write_desk
from sasoc_engine.calibration.breaks import hidden_and_shown
from sasoc_engine.model.system import Break, ServiceSystem, Shift, Window
from sasoc_engine.week.steps.carried import past_weeks
from sasoc_flows.inputs.configuration import load_config, service_system
from sasoc_flows.inputs.draft import draft_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests

WEEKS = 3
MORNING, LUNCH, AFTERNOON = (15, 60, 150), (60, 180, 270), (15, 345, 420)
ALL = MORNING, LUNCH, AFTERNOON
CALLS = TrueDesk(8, 2600, 4, overhead=0.75, patience=4, breaks=ALL)
TICKETS = TrueDesk(8, 420, 30, breaks=ALL)
TICKET_SLA = '{ target = 0.9, within = "2h" }'


@cache
def log_of(truth):
    return truth.log(WEEKS)


def modelled(folder, log, breaks=(), columns=CALL_COLUMNS, sla=CALL_SLA, settings=""):
    config = load_config(write_desk(folder, log, WEEKS, columns, sla, settings, breaks))
    return model_desk(config, "desk", read_requests(config, config.as_of), config.as_of)


def paid_hours(desk):
    return past_weeks(desk.outcomes.record, desk.outcomes.inputs, desk.fit.demand, {}).paid_hours.mean()


def gaps_found(desk):
    return [finding.value for finding in desk.fit.diagnostics if finding.kind == "estimated_breaks"]


@pytest.mark.slow
@pytest.mark.parametrize("breaks", [ALL, (MORNING, AFTERNOON), ((30, 180, 300),)])
def test_configured_breaks_are_paid_and_are_no_overhead(tmp_path, breaks):
    desk = modelled(tmp_path, log_of(replace(CALLS, breaks=breaks)), breaks)
    assert desk.system.behaviour.overhead_minutes == pytest.approx(0.75, abs=0.15)
    assert desk.current.tolist() == [[8]]
    # Nothing shows a person before their first call or after their last.
    unbroken = modelled(tmp_path, log_of(replace(CALLS, breaks=())), settings="calibrate = false")
    assert paid_hours(desk) == pytest.approx(paid_hours(unbroken), rel=0.015)
    assert gaps_found(desk) == []


def test_a_stated_roster_loses_its_breaks(tmp_path):
    columns = [column for column in CALL_COLUMNS if column != "agent"]
    desk = modelled(tmp_path, log_of(CALLS), ALL, columns, settings="current.day.agent = 8")
    assert desk.system.behaviour.overhead_minutes == pytest.approx(0.75, abs=0.15)


def test_a_ticket_desks_breaks_are_not_other_duties(tmp_path):
    columns = *TICKET_COLUMNS, "started_at", "effort_minutes"
    without, told = (modelled(tmp_path, log_of(TICKETS), breaks, columns, TICKET_SLA) for breaks in ((), ALL))
    assert without.system.behaviour.minutes_beyond(30) > 5
    assert told.system.behaviour.minutes_beyond(30) < 2
    assert told.current.tolist() == [[8]]
    assert paid_hours(told) == paid_hours(without)


def test_a_ticket_desks_breaks_are_not_estimated_as_effort(tmp_path):
    without, told = (
        modelled(tmp_path, log_of(TICKETS), breaks, TICKET_COLUMNS, TICKET_SLA).fit.demand.mean_effort_minutes
        for breaks in ((), ALL)
    )
    assert without > 33
    assert told == pytest.approx(30, rel=0.06)


def test_breaks_that_are_stated_to_be_none_are_not_estimated(tmp_path):
    path = write_desk(tmp_path, log_of(CALLS), WEEKS, CALL_COLUMNS, CALL_SLA, "calibrate = false")
    path.write_text(path.read_text().replace('"17:00"', '"17:00", breaks = []'))
    config = load_config(path)
    assert (
        not model_desk(config, "desk", read_requests(config, config.as_of), config.as_of)
        .system.shifts[0]
        .breaks
    )


def test_a_lunch_that_is_not_configured_is_planned_for(tmp_path):
    desk = modelled(tmp_path, log_of(CALLS))
    assert gaps_found(desk) == [pytest.approx(60 / 480, abs=0.02)]
    assert desk.system.shifts[0].breaks == (Break(*LUNCH),)
    assert desk.current.tolist() == [[8]]
    assert desk.system.behaviour.overhead_minutes > 1  # it holds the tea breaks


@pytest.mark.parametrize("truth", [replace(CALLS, breaks=()), TrueDesk(2, 100, 4, patience=4)])
def test_no_breaks_are_found_where_there_are_none(tmp_path, truth):
    assert gaps_found(modelled(tmp_path, log_of(truth), settings="calibrate = false")) == []


def test_an_agent_who_waits_through_a_quiet_day_is_on_no_break(tmp_path):
    busy, quiet = log_of(replace(CALLS, breaks=())), log_of(TrueDesk(8, 500, 4, patience=4))
    log = pd.concat([busy[busy.opened // DAY % 7 < 3], quiet[quiet.opened // DAY % 7 >= 3]])
    assert gaps_found(modelled(tmp_path, log, settings="calibrate = false")) == []


@pytest.mark.slow
def test_init_drafts_the_lunch_of_the_team_that_takes_one(tmp_path):
    for team, truth in ("lunch", CALLS), ("steady", replace(CALLS, breaks=())):
        log = log_of(truth).assign(team=team, agent=team + log_of(truth).agent)
        write_desk(tmp_path / team, log, WEEKS, (*CALL_COLUMNS, "team"), CALL_SLA)
    logs = [tmp_path / team / "log.csv" for team in ("lunch", "steady")]

    for paths in logs[:1], logs:
        drafted = draft_config(paths, tmp_path / "sasoc.toml", timezone="UTC")
        *others, [shift] = (
            service_system(drafted.config, name, drafted.as_of).shifts
            for name in sorted(drafted.config.systems, reverse=True)
        )
        assert shift.breaks == (Break(*LUNCH),)
        assert [shifts[0].breaks for shifts in others] == [()] * (len(paths) - 1)
        assert sum(guess.startswith("breaks: Estimated") for guess in drafted.guesses) == 1


@pytest.mark.parametrize("seed", range(5))
def test_hidden_and_shown_breaks_add_up_to_the_rosters(seed):
    rng = np.random.default_rng(seed)
    early = Shift("early", (Window(480, 480),), breaks=(Break(15, 60, 120), Break(45, 200, 300)))
    night = Shift("night", (Window(6 * 1440 + 1320, 480),), breaks=(Break(30, 100, 240),))
    system = ServiceSystem(
        "desk", ("P1",), ("agent",), (1,), (early, night, Shift("x", (Window(720, 480),))), ()
    )
    workers = rng.integers(1, 20, 3)
    present = workers @ system.duty()
    away = present - workers @ np.array([shift.at_desk() for shift in system.shifts])
    paused = away * rng.random()

    by_step = (minutes.reshape(1, 1, -1, 15).mean(axis=3) for minutes in (present - paused, paused))
    hidden, shown = hidden_and_shown(system, *by_step)

    assert (hidden + shown).sum() * 15 == pytest.approx(workers @ [60, 30, 0])
    assert shown.sum() * 15 == pytest.approx(paused.sum())
