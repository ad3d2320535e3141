from dataclasses import replace

import numpy as np
import pytest

from made_up import CURRENT, daily, made_up_result, made_up_run, made_up_score, made_up_system, without_plan
from sasoc_engine.model.findings import found
from sasoc_engine.model.results import Breach
from sasoc_engine.model.system import Shift, Window
from sasoc_flows.output.console.summary import state_message
from sasoc_flows.output.report import changes, labels
from sasoc_flows.output.report.assumptions import assumptions
from sasoc_flows.output.report.verdict import verdict_on
from sasoc_flows.wording import worded


@pytest.fixture
def plan_of(report_of):
    return lambda *runs: report_of(*runs).plans[0]


@pytest.fixture
def verdict_of(report_of):
    return lambda *runs: verdict_on(report_of(*runs).plans)


def with_current(result, current):
    return replace(result, evidence=replace(result.evidence, current=current))


def headlines(result):
    return {finding.kind: finding.headline for finding in worded(result.findings)}


def told(system):
    return {line.title: line.text for line in system.lines}


def fillable(**options):
    return replace(made_up_result(**options), monday=None)


def test_the_table_has_the_figures_and_the_instruction_counts_from_today(verdict_of):
    system = replace(made_up_system(), currency="EUR")
    verdict = verdict_of(made_up_run("earlier"), made_up_run("now", fillable(system=system), week=1))
    assert verdict.rows() == [("desk", "15", "17", "+2", "680", "24.3", "21.29 EUR")]
    assert told(verdict.systems[0]) == {
        "On Monday": "Add 1 medium to day, 1 medium to late and 1 high to night; take 1 low off day. "
        "Expect 93% on time.",
        "Cost": "21.29 EUR a week, 19% more than today's staffing.",
        "Largest risk": "P4 requests from Globex should meet their target in only 6 months of 10.",
        "How sure": "The model has not been checked against the real desk.",
    }


def test_a_plan_that_needs_other_people_is_no_order_for_monday(verdict_of):
    lines = told(verdict_of(made_up_run()).systems[0])
    assert lines["On Monday"] == (
        "Leave today's people on their shifts. They would miss 2 of 8 SLAs, with 91% on time."
    )
    assert lines["Work toward"] == (
        "17 places (2 more medium, 1 more high and 1 fewer low), for 93% on time. "
        "They are needed from 6 July 2026."
    )


def test_nobody_moves_on_the_word_of_a_model_that_differs(verdict_of):
    [system] = verdict_of(made_up_run("now", fillable(trust="differs", slack=-0.02))).systems
    lines = told(system)
    assert lines["On Monday"] == "Leave today's people on their shifts."
    assert lines["Work toward"].startswith("Nothing yet. If the model were right")
    assert lines["Largest risk"].startswith("Lately 62% of requests were really on time")
    assert lines["Also"].startswith("Even the best staffing found")
    assert lines["How sure"].startswith("Do not rely on the figures")


def test_a_shared_alarm_is_said_once_and_a_failure_is_not_hidden_by_the_last_plan(verdict_of):
    stale = (found("stale_log", "attention", cause=found("stale_days", value=9, last="2026-06-22")),)
    systems = [replace(made_up_result(name), log_findings=stale) for name in "abcd"]
    verdict = verdict_of(made_up_run("earlier"), made_up_run("now", *systems, without_plan(), week=2))
    [shared] = verdict.shared
    assert shared.title == "All systems but desk"
    assert not any(shared.text in told(system).values() for system in verdict.systems)

    failed = verdict.systems[-1]
    assert told(failed)["Not renewed"] == "Its plan for the week of 6 July 2026 stands."
    assert [line.remedy for line in failed.lines if line.remedy] == ["The reason why there is no plan."]


def test_a_plan_that_stands_is_not_said_to_lack_history(plan_of):
    plan = plan_of(made_up_run("earlier"), made_up_run("now", without_plan(status="skipped"), week=2))
    assert labels.status(plan).text == "Not renewed"


def test_closed_hours_are_the_largest_risk_and_qualify_good_news(report_of):
    result = fillable(staffing=((7, 3, 2), (3, 1, 1), (0, 0, 0)))
    result = replace(result, log_findings=(found("failed", "attention", error="Look."),))
    plans = report_of(made_up_run("now", result)).plans
    lines = told(verdict_on(plans).systems[0])
    assert lines["On Monday"].startswith("Close night; ")
    assert lines["Largest risk"] == "The plan closes Sun-Thu 23:00-07:00, which are staffed today."
    assert labels.status(plans[0]) == ("doubt", "Meets every SLA, but closes hours")


def test_the_open_hours_are_among_the_assumptions(plan_of):
    system = replace(made_up_system(), open=(Window(8 * 60, 120),), open_is_assumed=True)
    limits = assumptions(plan_of(made_up_run("now", replace(made_up_result(), system=system))))["Limits"]
    assert "Somebody is on duty Mon 08:00-10:00." in limits
    assert any("assumed to stay open" in line for line in limits)


@pytest.mark.parametrize(("week", "name"), [(1, "last week's plan"), (3, "the plan for 6 Jul")])
def test_without_todays_people_the_change_is_from_the_previous_plan(plan_of, week, name):
    plan = plan_of(made_up_run("earlier"), made_up_run("now", with_current(fillable(), None), week=week))
    assert changes.to_roster(plan, plan.cells) == f"Keep {name}."


def test_with_neither_it_is_the_whole_roster(plan_of):
    plan = plan_of(made_up_run("now", with_current(fillable(assumed=True), None)))
    assert changes.to_roster(plan, plan.cells) == "Roster 9 on day, 6 on late and 2 on night."
    assert labels.effort_caution(plan) == "Effort is assumed, not measured"


def test_a_trial_names_what_was_tried_answers_both_questions_and_gives_no_orders(verdict_of):
    system = made_up_system()
    system = replace(system, policy="edf", slas=(replace(system.slas[0], target=0.9), *system.slas[1:]))
    result = made_up_result(system=system, staffing=((6, 3, 1), (3, 2, 1), (0, 0, 2)))
    trial = made_up_run("trial", result, trial=True, volume_factor=1.2)
    verdict = verdict_of(made_up_run(), trial)
    lines = told(verdict.systems[0])
    assert lines["Tried"] == (
        "120% of the forecast requests, the edf order of work and a target of 90% of P1 resolved within 4 h."
    )
    assert lines["Today's people"] == "In the model, they would miss 2 of 8 SLAs, with 91% on time."
    assert lines["It would need"] == (
        "18 places (3 more than today), at 22.29 a week, 25% more than today's staffing."
    )
    assert verdict.rows()[0][3] == "+3"
    assert not {"On Monday", "Work toward"} & set(lines)


def test_many_moves_are_summed(plan_of):
    plan = plan_of(made_up_run("now", fillable(staffing=3 * np.array(CURRENT))))
    assert changes.to_roster(plan, plan.cells) == "Add 18 to day, 10 to late and 2 to night."


def test_a_clear_miss_of_a_limit_is_not_too_close_to_call(plan_of):
    result = made_up_result()
    growing = Breach(found("backlog_growth", value=0.05, bound=0.01, subject="low"))
    current = replace(result.recommendation.score, staffing=np.array(CURRENT), breaches=(growing,))
    for is_close, label in (False, "Falls short"), (True, "Too close to call"):
        judged = with_current(result, replace(current, breaches=(replace(growing, is_close=is_close),)))
        plan = plan_of(made_up_run("now", judged))
        assert labels.outcome(plan, plan.current).text == label
        assert ("too close" in headlines(judged)["current_falls_short"]) == is_close


@pytest.mark.parametrize(
    ("slack", "sentence", "cell"),
    [
        (-0.02, "miss 2 of 8 SLAs", "2, and 1 too close to call"),
        (-0.011, "be too close to call on 1 of 8 SLAs", "0, and 1 too close to call"),
    ],
)
def test_an_sla_that_is_too_close_to_call_is_not_counted_as_missed(plan_of, slack, sentence, cell):
    result = made_up_result()
    result = with_current(result, made_up_score(result.system, ("Acme", "Globex"), CURRENT, slack))
    assert headlines(result)["current_falls_short"] == f"Today's staffing would {sentence}."
    assert labels.slas_missed(plan_of(made_up_run("now", result)).current) == cell


def test_a_shortfall_without_a_missed_sla_names_the_busy_shift():
    result = made_up_result()
    busy = Breach(found("occupancy", value=0.853, bound=0.85, subject="day"))
    current = replace(result.recommendation.score, staffing=np.array(CURRENT), breaches=(busy,))
    assert headlines(with_current(result, current))["current_falls_short"] == (
        "Today's staffing would keep shift day 85.3% busy, over the cap of 85%."
    )


def test_targets_out_of_reach_come_before_any_hire():
    result = made_up_result(trust="matches", slack=-0.02)
    score = result.recommendation.score
    slas = tuple(replace(sla, status="unattainable") if sla.breach else sla for sla in score.slas)
    result = replace(result, recommendation=replace(result.recommendation, score=replace(score, slas=slas)))
    assert worded(result.findings)[0].headline == "3 of 8 SLAs are out of reach in the model."


def test_a_gain_and_a_loss_are_both_two_shares_and_never_a_sum():
    result = made_up_result(trust="matches")
    assert headlines(result)["attainment"].endswith(
        "93% of requests on time, against 91% with today's people."
    )
    better = with_current(result, replace(result.evidence.current, attainment=0.98))
    assert headlines(better)["attainment"].endswith(
        "93% of requests on time, against 98% with today's people."
    )


def test_a_model_that_matches_is_never_said_to_be_unchecked():
    result = with_current(made_up_result(trust="matches", slack=0.06), None)
    assert not {"unchecked", "unchecked_gain"} & set(headlines(result))


def test_a_model_that_differs_weighs_no_risks():
    assert {"volume_risk", "monthly_risk", "left_to_save"} <= set(headlines(made_up_result(trust="matches")))
    assert not {"volume_risk", "monthly_risk", "left_to_save"} & set(
        headlines(made_up_result(trust="differs"))
    )


def test_an_unchecked_system_needs_no_attention():
    assert state_message(made_up_run()) == "Staffing for the week of 2026-07-06: 1 ok."


def test_internal_requests_are_said_to_have_no_deadline():
    assert headlines(made_up_result(trust="matches"))["backlog"] == (
        "42 requests are open: 26 overdue, and 4 internal with no deadline."
    )


def test_a_cheaper_staffing_that_happens_to_hold_is_not_called_safe(plan_of):
    plan = plan_of(made_up_run("now", made_up_result(slack=0.01)))
    outcomes = [labels.outcome(plan, scenario)[1] for scenario in plan.of_kind("alternative")]
    assert outcomes == ["Not verified", "Holds", "Holds", "Holds"]


def test_a_shift_longer_than_a_working_week_is_pointed_out(plan_of):
    system = made_up_system()
    assert changes.long_shifts(plan_of(made_up_run())) == ""
    system = replace(system, shifts=(*system.shifts[:2], Shift("night", daily(range(7), 23, 8))))
    plan = plan_of(made_up_run("now", made_up_result(system=system)))
    assert changes.long_shifts(plan) == (
        "A place on night (56 hours) takes more than one person, as a contract is 40 hours a week."
    )
    long_contract = made_up_result(system=replace(system, contract_hours=56))
    assert changes.long_shifts(plan_of(made_up_run("now", long_contract))) == ""
    of_an_old_release = replace(plan, system=replace(plan.system, contract_hours=None))
    assert "counts as one person here" in changes.long_shifts(of_an_old_release)


@pytest.mark.parametrize(
    ("floor", "text"),
    [
        (0.6, None),
        (0.925, "At most 8% is left to save on these shifts."),
        (0.999, "At most 1% is left to save on these shifts."),
        (1, "No cheaper staffing of these shifts can hold."),
    ],
)
def test_what_is_left_to_save_is_never_understated_and_a_wide_gap_is_left_out(floor, text):
    result = made_up_result()
    recommendation = replace(result.recommendation, cost_floor=floor * result.recommendation.score.cost)
    assert headlines(replace(result, recommendation=recommendation)).get("left_to_save") == text


def test_the_assumptions_deny_only_what_the_model_lacks(plan_of):
    plain = assumptions(plan_of(made_up_run()))
    calibrated = assumptions(plan_of(made_up_run("now", made_up_result(trust="matches"))))
    assert "In four weeks, no backlog grows by more than 1% of its arrivals." in plain["Limits"]
    assert "Every request waits until it is served: nobody gives up." in plain["Behaviour"]
    assert calibrated["Behaviour"] == [
        "A request that is given up counts as late.",
        "Whoever is free takes the next request: none waits for one person.",
        "A request waits for a worker, and for nobody else.",
    ]
