"""Ticket teams that hand requests on, leave no trace on some days, or change their ways."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from benchmarks import public_logs, ticket_teams
from benchmarks.true_desks import DAY, START, TICKET_COLUMNS, TICKET_SLA, WEEK, TrueDesk, write_desk
from sasoc_engine.calibration import duty
from sasoc_engine.simulation.scoring import score
from sasoc_engine.week.planning import plan_week
from sasoc_flows.answers.jobs import prepare_jobs
from sasoc_flows.answers.options import Choices, resolve_options
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.draft.drafting import draft_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.wording import worded

WEEKS = 8
BUSY = TrueDesk(5, 240, effort=40)
UPDATES = """
as_of = 2026-03-02
[logs]
paths = ["log.csv"]
hand_offs = true
columns = {{ updated_at = "updated_at", state = "state", agent = "resolved_by"{} }}
[systems.first]
shifts = [{{ name = "day", days = "Mon-Fri", start = "09:00", end = "17:00" }}]
slas = [{{ target = 0.9, within = "8h" }}]
"""


@cache
def log_of(truth, seed=0):
    return truth.log(WEEKS + 1, seed)


def modelled(path, name="desk"):
    config = load_config(path)
    return model_desk(config, name, read_requests(config, config.as_of), config.as_of)


def tickets(folder, log, settings=""):
    return write_desk(folder, log, WEEKS, TICKET_COLUMNS, TICKET_SLA, settings)


def moments(minutes):
    return (START + pd.to_timedelta(minutes, unit="min")).dt.round("s")


def as_updates(log, is_handed_on, team="first"):
    """A row for each opening and each end. Updates name a login, and resolutions a full name."""
    rows = pd.DataFrame({"id": team + log.index.astype(str), "opened_at": moments(log.opened)})
    opened = rows.assign(updated_at=rows.opened_at, system=team, state="open", updated_by="portal")
    ended = rows.assign(
        updated_at=moments(log.resolved),
        system=np.where(is_handed_on, "vendor", team),
        state=np.where(is_handed_on, "open", "resolved"),
        updated_by=log.agent.str.replace("Person ", "login"),
        resolved_by=log.agent.where(~is_handed_on),
    )
    return pd.concat([opened, ended])


def of_updates(folder, updates, updated_by=True):
    updates.to_csv(folder / "log.csv", index=False)
    (folder / "sasoc.toml").write_text(UPDATES.format(', updated_by = "updated_by"' * updated_by))
    return modelled(folder / "sasoc.toml", "first")


@pytest.mark.parametrize(("updated_by", "tolerance"), [(True, 0.1), (False, 0.25)])
def test_a_team_that_hands_most_requests_on_keeps_its_effort_and_its_people(tmp_path, updated_by, tolerance):
    log = log_of(BUSY)
    is_handed_on = np.random.default_rng(0).random(len(log)) < 0.6

    desk = of_updates(tmp_path, as_updates(log, is_handed_on), updated_by)

    assert desk.fit.demand.mean_effort_minutes == pytest.approx(40, rel=tolerance)
    assert desk.current.tolist() == [[5]]


def test_an_update_shows_somebody_on_a_day_on_which_they_end_nothing(tmp_path):
    log = log_of(BUSY)
    updates = as_updates(log, np.zeros(len(log), bool))
    is_note = (updates.updated_at.dt.day_of_week == 1) & (updates.updated_by != "login0")

    desk = of_updates(tmp_path, updates.assign(state=updates.state.mask(is_note, "open")))

    people = duty.people_on_duty(desk.outcomes.record, desk.system, 25, 1).reshape(7, -1).max(axis=1)
    assert people == pytest.approx([5, 5, 5, 5, 5, 0, 0])


def with_days_away(log, is_away):
    """Without what each person resolved on their days away."""
    person = log.agent.str.removeprefix("Person ").astype(int)
    return log[~is_away[(log.resolved // DAY).astype(int), person]]


@pytest.mark.parametrize(("settings", "people"), [("", 10), ("shrinkage = 0.25", 8)])
def test_days_without_a_trace_are_other_duties_unless_absence_explains_them(tmp_path, settings, people):
    is_away = np.random.default_rng(1).random((100, 10)) < 0.2
    log = with_days_away(log_of(TrueDesk(10, 400, effort=40)), is_away)

    desk = modelled(tickets(tmp_path, log, settings))

    assert desk.current.sum() == pytest.approx(people, abs=0.5 if people == 10 else 1)
    assert desk.system.behaviour.time_on_queue == pytest.approx(1 if settings else 0.82, abs=0.06)


def test_part_timers_have_no_silent_days(tmp_path):
    is_away = (np.arange(100)[:, None] % 7 + np.arange(10)) % 5 == 0
    log = with_days_away(log_of(TrueDesk(10, 400, effort=40)), is_away)

    assert modelled(tickets(tmp_path, log)).system.behaviour.time_on_queue == 1


def test_a_desk_that_stopped_waiting_on_others_is_modelled_at_its_new_level_and_its_old_pace(tmp_path):
    before, after = (log_of(TrueDesk(12, 600, effort=30, waiting_share=share)) for share in (0.5, 0.15))
    changed = (WEEKS - 1.2) * WEEK
    log = pd.concat([before[before.opened < changed], after[after.opened >= changed]])

    desk = modelled(tickets(tmp_path, log))

    attainment = score(desk.system, desk.fit.demand, np.array([[12]]), replications=8).attainment
    assert attainment == pytest.approx((after.resolved - after.opened <= 480).mean(), abs=0.05)
    assert desk.fit.demand.mean_effort_minutes == pytest.approx(30, rel=0.15)


@pytest.mark.slow
def test_a_team_that_waits_on_others_is_told_so_and_what_it_can_keep(tmp_path):
    truth = TrueDesk(6, 200, effort=40, waiting_share=0.5, waiting=3 * DAY)
    config = load_config(tickets(tmp_path, log_of(truth), "[search]\niterations = 20"))
    [job] = prepare_jobs(resolve_options(config, Choices()), read_requests(config, config.as_of))

    result = plan_week(job.desk)

    said = {one.kind: one for one in worded(result.findings)}
    shares = (
        (log_of(truth).resolved - log_of(truth).opened <= 480).groupby(log_of(truth).opened // WEEK).mean()
    )
    assert result.recommendation.score.workers <= 6
    assert "Look there before you hire" in said["time_spent"].headline
    assert said["todays_people"].value == pytest.approx(sorted(shares[2:WEEKS])[1], abs=0.02)
    assert -0.03 < result.prospects.margin.one_fewer <= 0 <= result.prospects.margin.one_more < 0.02


@pytest.mark.slow
def test_each_team_is_drafted_with_its_own_hours_and_clock(tmp_path):
    """Tickets come at all hours. Two teams work by day, and the third around the clock."""
    rng = np.random.default_rng(0)
    teams = []
    for team in "apps", "mail", "operations":
        log = log_of(BUSY).assign(agent=lambda log, team=team: log.agent + team)
        log["opened"] -= rng.uniform(0, 3 * DAY, len(log))
        if team == "operations":
            log["resolved"] = log.opened + 30
            log["agent"] += (log.resolved // 480 % 6).astype(str)
        teams.append(as_updates(log[log.opened > 0], np.zeros((log.opened > 0).sum(), bool), team))
    pd.concat(teams).rename(columns={"system": "team"}).to_csv(tmp_path / "log.csv", index=False)

    config = draft_config([tmp_path / "log.csv"], tmp_path / "sasoc.toml", timezone="UTC").config

    apps, operations = config.systems["apps"], config.systems["operations"]
    assert [(shift.start, shift.end) for shift in apps.shifts] == [(9 * 60, 17 * 60)]
    assert apps.slas[0].clock
    assert any("night" in shift.name for shift in operations.shifts)
    assert not operations.slas[0].clock
    assert config.logs.columns.updated_by.any_of == (("updated_by",),)


@pytest.mark.slow
@pytest.mark.skipif(bool(why := public_logs.missing("uci_servicenow")), reason=why or "")
def test_the_four_largest_real_teams_are_promised_better_than_by_their_last_four_weeks():
    weeks = [week for team in ticket_teams.validations(4).values() for week in team.weeks]
    baseline = np.mean([abs(week.baseline - week.real) for week in weeks])
    errors = np.array([week.promised - week.real for week in weeks])
    assert abs(errors).mean() < 0.8 * baseline
    assert abs(errors.mean()) < 0.03
