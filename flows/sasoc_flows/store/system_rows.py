"""One system's result as rows, table by table. The caller adds the run, the week and the system's name."""

from dataclasses import asdict
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_engine.demand.model import DemandModel, Fit
from sasoc_engine.model.results import Evidence, Recommendation, Replay, Score
from sasoc_engine.model.system import MAX_WORKERS, WEEK_HOURS, ServiceSystem, Sla, Staffing
from sasoc_engine.simulation.intervals.week import Intervals
from sasoc_engine.week.result import SystemResult
from sasoc_engine.week.steps.step import Step
from sasoc_flows.store.check_rows import check_rows, check_summary, prospect_rows, scorecard_row
from sasoc_flows.store.tables import Row, Rows, Tables, fields, numbered, sentences
from sasoc_flows.text.hours import describe_breaks, describe_windows
from sasoc_flows.wording import messages, status_reason, worded
from sasoc_flows.wording.constraints import breach_messages, of_breach, of_reason
from sasoc_flows.wording.records import day_records, diagnostics, interval_records, timetable_records
from sasoc_flows.wording.words import words

_NO_EVIDENCE = Evidence(reasons=(), binding=(), volumes=(), alternatives=(), current=None)


def system_rows(result: SystemResult, ordinal: int, previous_run_id: str | None) -> Tables:
    system = result.system
    recommendation = result.recommendation
    evidence = result.evidence or _NO_EVIDENCE
    score = recommendation.score if recommendation else None
    summary = _rules(system) | {"ordinal": ordinal, "previous_run_id": previous_run_id}
    summary |= {"status": result.status, "reason": status_reason(result), "seconds": result.seconds}
    summary |= {
        "trust": result.trust,
        "needs_attention": bool(result.attention),
        "current_is_estimated": False,
    }
    yield "findings", numbered(map(asdict, worded(result.findings)))
    yield "attention_reasons", numbered(fields(one, "kind", "message") for one in worded(result.attention))
    yield "advice", sentences(messages(result.advice()))
    yield from prospect_rows(result.prospects)
    yield from _configured(system, score)
    if result.fit:
        summary |= _demand_summary(result.fit)
        yield from _demand(system, result.fit)
        yield "hourly_load", _hourly_load(system, result.fit, score, evidence.current)
    if recommendation:
        summary |= _plan_summary(system, recommendation, evidence.current)
        yield from _plan(system, recommendation, evidence)
        step = result.step or Step("model", recommendation.score.staffing)
        summary |= {"basis": step.basis, "model_workers": int(step.model_staffing.sum())}
        summary["needed_workers"] = None if step.need is None else int(step.need.sum())
    if result.monday and result.monday.score:
        yield "monday_staffing", _cells(system, result.monday.score.staffing)
    if score and result.intervals:
        yield from week_rows(system, score, result.intervals)
    if recommendation and result.fit:
        yield "timetable", timetable_records(system, result.fit.demand, recommendation.score.staffing)
    if result.check:
        summary |= check_summary(result.check)
        yield from check_rows(result.check, system.internal_customers)
    if result.promise:
        summary |= {"attainment_low": result.promise.low, "attainment_high": result.promise.high}
    if result.scorecard:
        yield "scorecard", [scorecard_row(result.scorecard)]
    if result.last_week:
        yield from _replay(result.last_week)
    yield "systems", [summary]


def staffing_rows(
    system: ServiceSystem, demand: DemandModel, recommendation: Recommendation, evidence: Evidence
) -> Tables:
    """The tables that follow from a staffing alone, and its columns of `systems`."""
    yield from _configured(system, recommendation.score)
    yield from _plan(system, recommendation, evidence)
    yield "timetable", timetable_records(system, demand, recommendation.score.staffing)
    yield "systems", [_plan_summary(system, recommendation, evidence.current)]


def week_rows(system: ServiceSystem, score: Score, week: Intervals) -> Tables:
    yield "intervals", interval_records(week, "interval_start")
    yield "days", day_records(system, score, week)


def _cap(workers: int) -> int | None:
    return workers if workers < MAX_WORKERS else None


def _terms(sla: Sla) -> Row:
    clock = sla.clock.name if sla.clock else None
    return fields(sla, "priority", "measure", "target", "within_minutes") | {"clock": clock}


def _cells(system: ServiceSystem, staffing: Staffing) -> pd.DataFrame:
    names = product((shift.name for shift in system.shifts), system.skills)
    return pd.DataFrame(names, columns=["shift", "skill"]).assign(workers=staffing.ravel())


def _rules(system: ServiceSystem) -> Row:
    rules = fields(system, "timezone", "policy", "swing_threshold", "max_occupancy", "monthly_confidence")
    rules |= fields(system, "contract_hours", "max_abandoned", "currency") | fields(
        system.behaviour, "finish_at_shift_end"
    )
    rules |= {"open_hours": describe_windows(system.open) or None}
    return rules | fields(system, "shrinkage", "min_on_duty") | {"max_workers": _cap(system.max_workers)}


def _configured(system: ServiceSystem, score: Score | None) -> Tables:
    shifts = numbered(
        {
            "shift": shift.name,
            "times": describe_windows(shift.windows),
            "weekly_hours": shift.weekly_hours,
            "cost_factor": shift.cost,
            "breaks": describe_breaks(shift) or None,
        }
        for shift in system.shifts
    )
    skills = numbered(
        {"skill": skill, "skill_cost": cost}
        for skill, cost in zip(system.skills, system.skill_costs, strict=True)
    )
    if score:
        for row, workers, occupancy in zip(shifts, score.staffing, score.occupancy, strict=True):
            row.update(workers=int(workers.sum()), occupancy=occupancy)
        employed = system.people_to_employ(score.staffing)
        for row, workers, people in zip(skills, score.staffing.T, employed, strict=True):
            row.update(workers=int(workers.sum()), people_to_employ=people)
    limits = numbered(
        fields(limit, "shift", "skill") | {"min_workers": limit.least, "max_workers": _cap(limit.most)}
        for limit in system.limits
    )
    calendars: list[Row] = [
        {
            "calendar": calendar.name,
            "times": describe_windows(calendar.windows),
            "timezone": calendar.timezone,
            "holidays": sorted(calendar.holidays),
        }
        for calendar in dict.fromkeys(sla.clock for sla in system.slas if sla.clock)
    ]
    terms = numbered(
        _terms(sla)
        | {"only_customer": sla.customer, "pause_on_hold": sla.pause_on_hold}
        | {key: floor or None for key, floor in zip(("min_day", "min_hour"), sla.floors, strict=True)}
        for sla in system.slas
    )
    yield "shifts", shifts
    yield "skills", skills
    yield "limits", limits
    yield "calendars", calendars
    yield "priorities", numbered({"priority": p, "preempts": p in system.preempt} for p in system.priorities)
    yield "sla_terms", terms


def _demand_summary(fit: Fit) -> Row:
    work = fit.demand.load().sum(axis=2)
    return fields(fit.demand, "weekly_requests", "week_cv", "hour_cv") | {
        "day_cv": fit.demand.day_spread,
        "history_requests": fit.requests,
        "effort_source": fit.effort_source,
        "work_hours": float(work.sum()),
        "assumed_work_share": float(work[fit.effort_assumed].sum() / work.sum()) if work.any() else 0.0,
    }


def _demand(system: ServiceSystem, fit: Fit) -> Tables:
    demand = fit.demand
    effort = demand.effort
    weekly = demand.rates.sum(axis=2)
    has_demand = weekly > 0
    classes = pd.DataFrame(product(demand.customers, system.priorities), columns=["customer", "priority"])
    classes = classes[has_demand.ravel()]
    hours = classes.merge(pd.DataFrame({"hour_of_week": range(WEEK_HOURS)}), how="cross")
    yield "arrival_rates", hours.assign(rate=demand.rates[has_demand].ravel())
    complexities = classes.merge(pd.DataFrame({"complexity": system.skills}), how="cross")
    yield "complexity_mix", complexities.assign(share=demand.mix[has_demand].ravel())

    kinds = pd.DataFrame(product(system.priorities, system.skills), columns=["priority", "complexity"])
    service_times = kinds.assign(
        mu=effort.mu.ravel(),
        sigma=effort.sigma.ravel(),
        cap_minutes=np.where(np.isfinite(effort.cap_minutes), effort.cap_minutes, np.nan).ravel(),
        mean_minutes=effort.mean_minutes.ravel(),
        observations=fit.effort_observations.ravel(),
        source=_effort_sources(fit).ravel(),
        weekly_requests=np.einsum("cp,cpk->pk", weekly, demand.mix).ravel(),
    )
    yield "service_times", service_times

    volumes = dict.fromkeys(system.internal_customers, 0.0)
    volumes.update(zip(demand.customers, weekly.sum(axis=1).tolist(), strict=True))
    customers: list[Row] = [
        {"customer": name, "internal": name in system.internal_customers, "weekly_requests": requests}
        for name, requests in volumes.items()
    ]
    yield "customers", customers
    seen = "requests", "observed_share", "recorded_efforts", "typical_effort_minutes"
    weeks = [{"history_week": week.week_start} | fields(week, *seen) for week in fit.weeks]
    yield "history_weeks", weeks
    yield "diagnostics", numbered(map(asdict, diagnostics(fit)))


def _effort_sources(fit: Fit) -> NDArray[np.str_]:
    if fit.effort_source == "estimated":
        return np.full(fit.effort_assumed.shape, "estimated")
    return np.where(fit.effort_assumed, "assumed", "fitted")


def _hourly_load(system: ServiceSystem, fit: Fit, score: Score | None, current: Score | None) -> Rows:
    duty = system.hourly_duty()
    return pd.DataFrame(
        {
            "hour_of_week": range(WEEK_HOURS),
            "requests": fit.demand.rates.sum(axis=(0, 1)),
            "observed_requests": fit.observed_rates,
            "work_hours": fit.demand.load().sum(axis=(0, 1)),
            "on_duty": score.staffing.sum(axis=1) @ duty if score else np.nan,
            "current_on_duty": current.staffing.sum(axis=1) @ duty if current else np.nan,
        }
    )


def _plan_summary(system: ServiceSystem, recommendation: Recommendation, current: Score | None) -> Row:
    staffing = recommendation.score.staffing
    return {
        **fields(recommendation, "kept_previous", "simulations", "cost_floor"),
        **fields(recommendation.score, "cost", "attainment"),
        "workers": int(staffing.sum()),
        "people_to_employ": sum(system.people_to_employ(staffing)),
        "paid_hours": system.paid_hours(staffing),
        "current_workers": int(current.staffing.sum()) if current else None,
        "current_cost": current.cost if current else None,
        "sasoc_workers": int(recommendation.sasoc_staffing.sum()),
        "sasoc_cost": system.cost(recommendation.sasoc_staffing),
    }


def _plan(system: ServiceSystem, recommendation: Recommendation, evidence: Evidence) -> Tables:
    staffing = recommendation.score.staffing
    cells = _cells(system, staffing)
    explained = {(reason.shift, reason.skill): reason for reason in evidence.reasons}
    reasons = [explained.get(cell) for cell in zip(cells["shift"], cells["skill"], strict=True)]
    cells = cells.assign(
        cost=(system.cell_costs() * staffing).ravel(),
        current_workers=evidence.current.staffing.ravel() if evidence.current else np.nan,
        sasoc_workers=recommendation.sasoc_staffing.ravel(),
        one_fewer_breaks=pd.array([reason.breaks if reason else None for reason in reasons], dtype="boolean"),
        one_fewer=pd.array([of_reason(reason) if reason else None for reason in reasons], dtype="string"),
    )
    yield "recommendations", cells
    yield (
        "binding_constraints",
        numbered({"kind": one.kind, "message": words(one.standing).headline} for one in evidence.binding),
    )
    yield "notes", sentences(messages(recommendation.notes))
    yield "search_steps", numbered(map(asdict, recommendation.path))

    scenarios = [("recommended", 1.0, recommendation.score)]
    scenarios += [("current", 1.0, evidence.current)] if evidence.current else []
    scenarios += [(f"volume {n}", *volume) for n, volume in enumerate(evidence.volumes, start=1)]
    scenarios += [(f"alternative {n}", 1.0, score) for n, score in enumerate(evidence.alternatives, start=1)]
    for name, volume_factor, score in scenarios:
        summary = _score_summary(score) | {
            "scenario": name,
            "kind": name.split()[0],
            "volume_factor": volume_factor,
            "is_recommended_staffing": np.array_equal(score.staffing, staffing),
        }
        yield "scenarios", [summary]
        yield from _score_details(system, name, score)


def _score_summary(score: Score) -> Row:
    judged = score.judged_slas
    return fields(score, "cost", "attainment", "replications") | {
        "workers": int(score.staffing.sum()),
        "abandoned": score.abandoned,
        "slas_judged": len(judged),
        "slas_missed": sum(sla.status != "met" for sla in judged),
        "monthly_misses": sum(1 - sla.monthly_chance for sla in judged if sla.monthly_chance is not None),
        "peak_occupancy": max((share for share in score.occupancy if share is not None), default=None),
        "holds": not score.breaches,
    }


def _score_details(system: ServiceSystem, scenario: str, score: Score) -> Tables:
    key: Row = {"scenario": scenario}
    estimates = ("status", "attainment", "ci_low", "ci_high", "monthly_chance", "monthly_requests")
    occupancies = zip(system.shifts, score.occupancy, strict=True)
    backlogs = zip(system.skills, score.backlog_growth, strict=True)
    yield "scenario_staffing", _cells(system, score.staffing).assign(scenario=scenario)
    slas = [
        key
        | _terms(one.sla)
        | fields(one, "customer", *estimates)
        | {"cause": one.breach and of_breach(one.breach).message}
        for one in score.slas
    ]
    yield "scenario_slas", slas
    yield "scenario_shifts", [key | {"shift": shift.name, "occupancy": share} for shift, share in occupancies]
    yield "scenario_backlogs", [key | {"complexity": k, "backlog_growth": growth} for k, growth in backlogs]
    yield "scenario_breaches", numbered(key | {"message": breach} for breach in breach_messages(score))


def _replay(replay: Replay) -> Tables:
    key: Row = {"replayed_week": replay.week_start}
    volumes = fields(replay, "cost", "requests", "forecast_requests", "baseline_requests")
    yield (
        "replays",
        [key | volumes | fields(replay, "forecast_error", "baseline_error", "real_effort_share")],
    )
    slas = [
        key
        | _terms(sla.sla)
        | fields(sla, "customer", "requests", "on_time", "promised")
        | {"replayed": sla.on_time / sla.requests if sla.requests else None}
        for sla in replay.slas
    ]
    yield "replayed_slas", slas
