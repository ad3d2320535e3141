"""Calibration and the check, on desks whose truth is known and that the engine did not simulate."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import sasoc as api
from benchmarks import public_logs
from benchmarks.true_desks import (
    CALL_COLUMNS,
    CALL_SLA,
    DAY,
    TICKET_COLUMNS,
    TICKET_SLA,
    WEEK,
    TrueDesk,
    write_desk,
)
from sasoc_engine.calibration.calibrate import calibrate
from sasoc_engine.calibration.effort_estimate import estimate_if_needed
from sasoc_engine.simulation.scoring import score
from sasoc_flows.answers.validate import check_desk
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.fitting.fit import fit_system
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.wording import messages

pytestmark = pytest.mark.usefixtures("shared_answers")

PHONES = TrueDesk(5, 2600, effort=3, overhead=0.75, patience=3)
WAITING = TrueDesk(5, 195, effort=40, waiting_share=0.35, waits="before")
QUICK_SEARCH = "[search]\niterations = 20"


@cache
def log_of(truth, weeks, seed=0):
    return truth.log(weeks, seed)


def modelled(path):
    config = load_config(path)
    log = read_requests(config, config.as_of)
    return model_desk(config, "desk", log, config.as_of), log


def phones(folder, log=None, settings="", columns=CALL_COLUMNS):
    return write_desk(folder, log_of(PHONES, 6) if log is None else log, 5, columns, CALL_SLA, settings)


def tickets(folder, log=None, settings="", columns=TICKET_COLUMNS, sla=TICKET_SLA):
    return write_desk(folder, log_of(WAITING, 11) if log is None else log, 10, columns, sla, settings)


def predicted(desk, people):
    return score(desk.system, desk.fit.demand, np.array([[people]]), replications=28).attainment


@pytest.mark.slow
def test_patience_overhead_and_other_staffings_of_a_phone_desk_are_recovered(tmp_path):
    desk, log = modelled(phones(tmp_path))

    assert desk.system.behaviour.overhead_minutes == pytest.approx(0.75, rel=0.15)
    assert desk.system.behaviour.patience.mean_minutes == pytest.approx(3, rel=0.15)
    assert desk.current.tolist() == [[5]]
    for people in 4, 6:
        other = log_of(replace(PHONES, people=people), 5, seed=1)
        assert predicted(desk, people) == pytest.approx(
            (other.started - other.opened <= 0.5).mean(), abs=0.04
        )
    check = check_desk(desk, log)
    assert (check.trust, check.current_is_estimated) == ("matches", True)
    assert {one.source for one in check.parameters} == {"estimated"}


@pytest.mark.slow
def test_validate_gives_each_weeks_real_share_and_baseline(sasoc, tmp_path):
    status, output, _ = sasoc("validate", phones(tmp_path), "--weeks", 1, "--json")

    calls = log_of(PHONES, 6)
    on_time = (60 * calls.started).round() - (60 * calls.opened).round() <= 30
    found = json.loads(output)["systems"]["desk"]
    [week] = found["weeks"]
    assert (status, week["week_start"], week["requests"]) == (
        0,
        "2026-02-02",
        (calls.opened // WEEK == 4).sum(),
    )
    assert week["real"] == pytest.approx(on_time[calls.opened // WEEK == 4].mean())
    assert week["baseline"] == pytest.approx(on_time[calls.opened < 4 * WEEK].mean())
    assert found["error"] == pytest.approx(abs(week["simulated"] - week["real"]))
    assert "Person" not in output + sasoc("validate", tmp_path / "sasoc.toml").stdout


@pytest.mark.slow
@pytest.mark.parametrize(("write", "log", "week"), [(phones, (PHONES, 6), 4), (tickets, (WAITING, 11), 8)])
def test_a_weeks_calibration_knows_nothing_of_that_week_or_later(tmp_path, write, log, week):
    def calibrated(log, at):
        outcomes = modelled(write(tmp_path, log))[0].outcomes
        record = outcomes.record.before(at * WEEK + outcomes.record.opened[0] // WEEK * WEEK)
        inputs = outcomes.inputs
        found = calibrate(record, inputs, estimate_if_needed(record, inputs.system, inputs.assumed))
        return found.behaviour, found.effort_factor, found.effort.mu.tolist()

    log = log_of(*log)
    changed = log.copy()
    later = log.resolved >= week * WEEK
    changed.loc[later, "resolved"] += 300
    changed.loc[later, "agent"] = "Somebody else"
    changed.loc[later, "effort_minutes"] *= 2
    changed.loc[log.started >= week * WEEK, "started"] += 0.4

    assert calibrated(changed, week) == calibrated(log, week)
    assert calibrated(changed, week + 1) != calibrated(log, week + 1)


def test_nothing_after_the_as_of_date_is_known(tmp_path):
    log = log_of(WAITING, 11)
    cut = log[log.opened < 10 * WEEK].copy()
    cut.loc[~(cut.resolved < 10 * WEEK), ["resolved", "agent"]] = np.nan

    then, now = (modelled(tickets(tmp_path, each)) for each in (cut, log))

    assert then[0].system == now[0].system
    assert check_desk(*then, 2).validation == check_desk(*now, 2).validation


def test_the_check_fails_an_uncalibrated_desk_whose_effort_is_understated(tmp_path):
    halved = log_of(PHONES, 6).assign(effort_minutes=lambda log: log.effort_minutes / 2)

    found = api.validate(phones(tmp_path, halved, "calibrate = false"))["desk"]

    assert found.trust == "differs"
    assert (found.weeks.simulated > found.weeks.real + 0.15).all()
    assert found.parameters.empty
    assert "calibrate = false" in found.messages[1]
    assert "effort may be understated" in " ".join(found.messages)


def test_stated_values_win_and_current_stands_in_for_agents(tmp_path):
    stated = 'patience = "10m"\ncurrent = { day = { agent = 5 } }'
    columns = [name for name in CALL_COLUMNS if name != "agent"]

    check = check_desk(*modelled(phones(tmp_path, settings=stated, columns=columns)))

    patience, overhead = check.parameters
    assert (patience.value, patience.source, overhead.source) == (10, "stated", "estimated")
    assert (check.trust, check.current_is_estimated) == ("matches", False)


def test_a_wrong_stated_value_is_the_first_suspect(tmp_path):
    validation = check_desk(*modelled(phones(tmp_path, settings='overhead = "45m"')), 1).validation

    assert validation.trust == "differs"
    assert "45 min beyond its effort, as stated" in messages(validation.findings)[1]
    assert "other duties" not in " ".join(messages(validation.findings))


@pytest.mark.slow
def test_a_plan_that_leaves_the_phones_alone_for_a_day_says_so(tmp_path):
    path = phones(tmp_path, settings=QUICK_SEARCH)
    path.write_text(path.read_text().replace("Mon-Fri", "Mon-Thu").replace("target = 0.8", "target = 0.6"))

    said = " ".join(api.plan(path)["desk"].remarks)

    assert "nobody on duty when 20% of the requests arrive" in said


def test_an_unchecked_desk_names_the_columns_that_would_check_it(tmp_path):
    path = tickets(tmp_path, settings='assumed_effort = [{ mean = "40m" }]')
    path.write_text(path.read_text().replace('agent = "agent"', ""))
    without_people = check_desk(*modelled(path)).validation
    path.write_text(path.read_text().replace('resolved_at = "resolved_at"', ""))
    desk, log = modelled(path)

    assert (without_people.trust, without_people.real) == ("unchecked", pytest.approx(0.68, abs=0.05))
    assert desk.system.behaviour == type(desk.system.behaviour)()
    assert (
        '`resolved_at` (perhaps "resolved_at") and `agent`'
        in messages(check_desk(desk, log).validation.findings)[0]
    )


def test_keys_that_can_have_no_effect_are_warned_of(tmp_path):
    sla = '{ target = 0.9, within = "8h", pause_on_hold = true }'

    fit = modelled(tickets(tmp_path, settings="max_abandoned = 0.05", sla=sla))[0].fit

    assert {"unused_max_abandoned", "unused_pause_on_hold"} <= {
        one.kind for one in fit.diagnostics if one.is_warning
    }


@pytest.mark.slow
def test_a_desk_that_waits_on_its_customers_is_not_told_to_hire(tmp_path):
    plan = api.plan(tickets(tmp_path, settings=QUICK_SEARCH))["desk"]

    assert plan.staffing.workers.sum() <= 5
    assert list(plan.slas.status) == ["unattainable"]
    assert plan.trust == "unchecked"  # it fits, but the waits are so long that half the effort would too


@pytest.mark.slow
def test_an_understaffed_desk_is_told_to_hire_and_its_delay_is_not_explained_away(tmp_path):
    path = tickets(tmp_path, log_of(TrueDesk(5, 306, effort=40), 10), QUICK_SEARCH)

    desk, _ = modelled(path)
    plan = api.plan(path)["desk"]

    assert desk.current.tolist() == [[5]]
    assert predicted(desk, 5) < 0.6 < 0.88 < predicted(desk, 7)
    assert plan.staffing.workers.sum() > 5


def test_waiting_on_customers_is_found_behind_a_long_queue(tmp_path):
    truth = TrueDesk(5, 285, effort=40, waiting_share=0.4)  # 95% busy

    desk, _ = modelled(tickets(tmp_path, log_of(truth, 10)))

    other = log_of(replace(truth, people=7), 10, seed=1)
    assert predicted(desk, 7) == pytest.approx((other.resolved - other.opened <= 480).mean(), abs=0.05)


def test_effort_is_estimated_through_batches_late_logging_robots_and_other_teams(tmp_path):
    log = log_of(replace(WAITING, waiting_share=0), 10).copy()
    rng = np.random.default_rng(0)
    # One person closes every second ticket together with the next.
    batched = log[log.agent == "Person 0"].sort_values("resolved")
    same_day = batched.resolved // DAY == batched.resolved.shift(-1) // DAY
    late = same_day & (np.arange(len(batched)) % 2 == 0)
    log.loc[late.index[late], "resolved"] = batched.resolved.shift(-1)[late] - 0.2
    logged_afterwards = rng.random(len(log)) < 0.2
    log.loc[logged_afterwards, "opened"] = log.resolved - 0.5
    robot = log.sample(800, random_state=0).assign(agent="Robot", opened=rng.uniform(0, 10 * WEEK, 800))
    log = pd.concat([log, robot.assign(resolved=robot.opened + 0.02)]).assign(started=np.nan)
    path = tickets(tmp_path, log)
    exported = pd.read_csv(tmp_path / "log.csv")
    exported.assign(system=rng.choice(["desk", "other"], len(log))).to_csv(tmp_path / "log.csv", index=False)

    config = load_config(path)
    estimate = fit_system(config, "desk", read_requests(config, config.as_of), config.as_of).estimate

    assert estimate.mean_minutes == pytest.approx(40, rel=0.15)
    assert estimate.low_minutes < 40 < estimate.high_minutes
    assert estimate.robots == 1


def test_a_desk_that_closes_everything_at_the_end_of_the_day_is_asked_for_its_effort(tmp_path):
    log = log_of(WAITING, 11).assign(resolved=lambda log: log.resolved // DAY * DAY + 17 * 60)

    with pytest.raises(InputError, match=r"Too few resolutions follow another.*assumed_effort"):
        modelled(tickets(tmp_path, log))


@pytest.mark.parametrize(("assumed", "refuted"), [("40m", False), ("2h", True), ("10m", True)])
def test_the_log_can_refute_an_assumed_effort(tmp_path, assumed, refuted):
    fit = modelled(tickets(tmp_path, settings=f'assumed_effort = [{{ mean = "{assumed}" }}]'))[0].fit

    assert fit.effort_source == "assumed"
    assert any(one.kind == "refuted_effort" and one.is_warning for one in fit.diagnostics) == refuted


@pytest.mark.slow
@pytest.mark.parametrize("pauses", [False, True])
def test_pause_on_hold_stops_the_clock_for_recorded_holds(tmp_path, pauses):
    log = log_of(replace(WAITING, waiting_share=0), 10).copy()
    rng = np.random.default_rng(0)
    log["hold"] = (rng.exponential(2000, len(log)) * (rng.random(len(log)) < 0.3)).round()
    on_time = (log.resolved + log.hold * (not pauses) - log.opened <= 480).mean()
    log["resolved"] += log.hold
    sla = f'{{ target = 0.9, within = "8h", pause_on_hold = {str(pauses).lower()} }}'
    columns = (*TICKET_COLUMNS, "hold", "effort_minutes")

    desk, read = modelled(tickets(tmp_path, log, columns=columns, sla=sla))

    check = check_desk(desk, read)
    assert check.validation.real == pytest.approx(on_time, abs=0.03)
    assert predicted(desk, 5) == pytest.approx(on_time, abs=0.04)
    assert check.time_spent.hold_hours > 4 * check.time_spent.unexplained_hours


@pytest.mark.slow
@pytest.mark.parametrize(("source", "weeks"), [("technion_bank", 12), ("uci_servicenow", 4)])
def test_real_desks_are_reproduced(source, weeks):
    if reason := public_logs.missing(source):
        pytest.skip(reason)
    config = public_logs.load(source, calibrated=True)
    log = read_requests(config, config.as_of)

    for name in config.systems:
        found = check_desk(model_desk(config, name, log, config.as_of), log, weeks).validation
        assert len(found.weeks) == weeks
        assert found.simulated == pytest.approx(found.real, abs=0.1)
        assert found.error <= (0.04 if source == "technion_bank" else found.baseline_error + 0.03)
