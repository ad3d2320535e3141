"""With no setting changed, no plan cuts blindly or gives up hours. Other simulators make the logs."""

import math

import numpy as np
import pandas as pd
import pytest

from benchmarks import floors
from benchmarks.peers.centre import Centre
from benchmarks.true_desks import DAY, TICKET_COLUMNS, WEEK, TrueDesk, write_desk
from sasoc_engine.week.planning import staff
from sasoc_flows.answers.jobs import optimise, prepare_jobs
from sasoc_flows.answers.options import Choices, resolve_options
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.wording import messages

WEEKS = 7
SLA = '{ target = 0.9, within = "4h", clock = "office" }'
SECTIONS = """
[calendars.office]
hours = [{ days = "Mon-Fri", start = "09:00", end = "17:00" }]
[search]
iterations = 10
"""
TIMED = ("started_at", *TICKET_COLUMNS)


def job_of(path):
    options = resolve_options(load_config(path), Choices())
    [job] = prepare_jobs(options, read_requests(options.config, options.as_of))
    return job


def planned(folder, log, columns, *keys):
    path = write_desk(folder, log, WEEKS, columns, SLA, "\n".join(keys) + SECTIONS)
    path.write_text(path.read_text().replace('complexity = "complexity"\n', ""))
    return staff(job_of(path).desk)


def kinds(findings):
    return [finding.kind for finding in findings]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_no_skill_is_cut_beyond_one_step(tmp_path, seed):
    """The seed's bits say whether the log has outcomes, agents, effort and complexity."""
    rng = np.random.default_rng(seed)
    has_outcomes, has_agents, has_effort, has_complexity = (seed >> bit & 1 for bit in range(4))
    today = rng.integers(1, 14, 3)
    true_effort = rng.choice([8, 60])
    log = TrueDesk(today.sum(), weekly_requests=250, effort=true_effort).log(WEEKS, seed)
    log["complexity"] = rng.choice(["a", "b", "c"], len(log), p=rng.dirichlet([3, 1, 1]))
    columns = (
        *["started_at", "resolved_at"] * has_outcomes,
        *["agent"] * has_agents,
        *["effort_minutes"] * has_effort,
        *["complexity"] * has_complexity,
    )
    assumed = ", ".join(f'{{ complexity = "{name}", mean = "{true_effort / 2}m" }}' for name in "abc")
    result = planned(
        tmp_path,
        log,
        columns,
        'skills = ["a", "b", "c"]\nskill_cost = { b = 1.3, c = 1.7 }',
        "current = {{ day = {{ a = {}, b = {}, c = {} }} }}".format(*today),
        "" if has_effort else f"assumed_effort = [{assumed}]",
    )
    [staffing] = result.recommendation.score.staffing
    assert result.step.model_staffing.sum() < 0.85 * today.sum(), "the model alone would cut far more"
    for workers, before in [*zip(staffing, today, strict=True), (staffing.sum(), today.sum())]:
        assert before - workers <= max(1, math.floor(0.1 * before))


@pytest.mark.slow
def test_without_outcomes_the_next_step_waits_for_a_lower_current(tmp_path):
    log = TrueDesk(30, weekly_requests=400, effort=90).log(WEEKS)
    assumed = 'assumed_effort = [{ mean = "30m" }]'
    for today, step in (30, 28), (28, 26):
        result = planned(tmp_path, log, (), assumed, f"current = {{ day = {{ agent = {today} }} }}")
        assert (result.recommendation.score.workers, result.step.basis) == (step, "step")
        assert "unchecked_step" in kinds(result.findings)
        assert not result.attention
    assert kinds(planned(tmp_path, log, (), assumed).attention) == ["rests_on_a_guess"]


def test_seniors_who_must_stay_are_not_joined_by_new_juniors(tmp_path):
    log = TrueDesk(12, weekly_requests=400, effort=40).log(WEEKS)
    keys = 'skills = ["junior", "senior"]\nskill_cost = { senior = 1.6 }'
    columns = (*TIMED, "effort_minutes")
    result = planned(tmp_path, log, columns, keys, "current = { day = { junior = 2, senior = 10 } }")
    assert result.step.model_staffing[0, 1] == 0
    assert result.recommendation.score.staffing.tolist() == [[2, 9]]


@pytest.mark.parametrize("columns", [TIMED, TICKET_COLUMNS])
@pytest.mark.parametrize("current", ["", "current = { day = { agent = 5 } }"])
def test_an_only_account_that_several_share_gives_no_estimate(tmp_path, columns, current):
    log = TrueDesk(5, weekly_requests=150, effort=50).log(WEEKS).assign(agent="desk")
    with pytest.raises(InputError, match="a login that several people seem to share resolves 100%"):
        planned(tmp_path, log, columns, current)
    result = planned(tmp_path, log, columns, current, 'assumed_effort = [{ mean = "15m" }]')
    assert "shared_logins" in kinds(result.attention)
    assert not result.check.current_is_estimated
    assert not current or result.recommendation.score.workers == 5


def test_two_accounts_for_eight_people_give_no_estimate(tmp_path):
    log = TrueDesk(8, weekly_requests=250, effort=50).log(WEEKS)
    log["agent"] = log["agent"].str[-1].map(lambda digit: f"desk {int(digit) % 2}", na_action="ignore")
    with pytest.raises(InputError, match="seem to share"):
        planned(tmp_path, log, TIMED, "current = { day = { agent = 8 } }")


def test_a_desk_of_one_person_keeps_its_estimate(tmp_path):
    log = TrueDesk(1, weekly_requests=70, effort=20).log(WEEKS)
    result = planned(tmp_path, log, TIMED)
    assert result.fit.demand.mean_effort_minutes == pytest.approx(20, rel=0.15)
    assert result.check.current_is_estimated


def with_saturdays(folder, *keys, shift=True):
    """A ticket desk on which one person works a quiet Saturday."""
    log = TrueDesk(8, weekly_requests=300, effort=30).log(WEEKS)
    saturdays = TrueDesk(1, weekly_requests=60, effort=30).log(WEEKS, seed=1)
    saturdays = saturdays[saturdays["resolved"] % WEEK < DAY].query(f"opened % {WEEK} < {DAY}")
    saturdays[["opened", "started", "resolved"]] += 5 * DAY
    log = pd.concat([log, saturdays.assign(agent="Person 9")])
    sla = '{ target = 0.7, within = "4h" }'
    path = write_desk(folder, log, WEEKS, (*TIMED, "effort_minutes"), sla, "\n".join(keys))
    saturday = 'shifts = [{ name = "saturday", days = "Sat", start = "09:00", end = "17:00" }, '
    path.write_text(path.read_text().replace("shifts = [", saturday if shift else "shifts = [") + SECTIONS)
    return optimise(job_of(path))


@pytest.mark.slow
@pytest.mark.parametrize("current", ["", "current = { day = { agent = 8 } }"])
def test_a_ticket_desk_keeps_its_saturday_and_is_told_what_closing_would_save(tmp_path, current):
    result = with_saturdays(tmp_path, current)
    assert result.recommendation.score.staffing[0] == 1
    assert result.closing.value == pytest.approx(8 / 40)
    assert messages([result.closing])[0].startswith("Closing Sat 09:00-17:00 would save up to 0.20 a week")


def test_open_takes_the_advice_even_while_the_plan_goes_in_steps(tmp_path):
    result = with_saturdays(tmp_path, 'open = [{ days = "Mon-Fri", start = "09:00", end = "17:00" }]')
    assert result.recommendation.score.workers > result.step.model_staffing.sum()
    assert result.recommendation.score.staffing[0] == 0
    assert "closed_hours" in kinds(result.findings)


def test_served_hours_that_no_shift_covers_need_attention(tmp_path):
    assert "served_without_a_shift" in kinds(with_saturdays(tmp_path, shift=False).attention)


def test_a_centre_keeps_the_evening_that_a_fit_of_shifts_would_empty(tmp_path):
    config = load_config(Centre(2_000).write(tmp_path, weeks=3))
    desk = model_desk(config, "centre", read_requests(config, config.as_of), config.as_of)
    assert not (desk.system.duty().any(axis=0) & ~desk.system.staffed_minutes(desk.current)).any()
    assert desk.system.unstaffed_open_minutes(np.array([[9], [9], [0], [1]])).sum() == 5 * 3 * 60


@pytest.mark.slow
def test_another_simulator_finds_a_centres_days_and_hours_at_their_floors(tmp_path):
    centre = Centre(8_000)  # in a small one, whole workers keep the floors by themselves
    config = load_config(centre.write(tmp_path))
    log = read_requests(config, config.as_of)

    def worst(result, calls):
        return min(one.min() for one in floors.over_floors(result, floors.delivered(result, calls, 100)))

    kept, lifted = (floors.plan(config, log, floors=has_floors) for has_floors in (True, False))
    assert worst(kept, floors.as_forecast(kept, log)) > -0.03 > worst(lifted, floors.as_forecast(lifted, log))
    # This log's Mondays are 4% under the true ones, which takes a plan on its floor some points under it.
    assert worst(kept, floors.true_calls(centre)) > max(-0.1, worst(lifted, floors.true_calls(centre)))
