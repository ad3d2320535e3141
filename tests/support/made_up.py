"""Runs with made-up figures, for testing what stores and shows them without waiting for a search."""

import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd

from sasoc_engine.calibration.results import (
    Check,
    OpenRequests,
    Parameter,
    TimeSpent,
    ValidatedWeek,
    Validation,
)
from sasoc_engine.decisions.allocation.weekly import Monday
from sasoc_engine.demand.model import DemandModel, Effort, Fit, HistoryWeek
from sasoc_engine.model.findings import found
from sasoc_engine.model.results import (
    Binding,
    Breach,
    Evidence,
    PathPoint,
    Reason,
    Recommendation,
    Replay,
    ReplayedSla,
    Score,
    SlaScore,
)
from sasoc_engine.model.system import Break, Calendar, Limit, ServiceSystem, Shift, Sla, Window
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.intervals.week import Intervals
from sasoc_engine.week.promise.results import Scorecard
from sasoc_engine.week.prospects.results import Backlog, EffortEnd, Prospects, Reach
from sasoc_engine.week.result import SystemResult
from sasoc_flows.inputs.ingest.findings import oddity
from sasoc_flows.inputs.ingest.intake import InputFile, Intake
from sasoc_flows.store.run import Run

MONDAY = date(2026, 7, 6)
STAFFING = ((5, 3, 1), (3, 2, 1), (0, 0, 2))
CURRENT = ((6, 2, 1), (3, 1, 1), (0, 0, 1))
NOT_OF_A_WEEKLY_RUN = re.compile("outlook|roster|withdrawals|run_notes|queues")  # of a ladder, that is
HOSTILE = ("<script>alert(1)</script>", "=1+1", "../x", "[red]", "O'Neil; --")


def daily(days, start_hour, hours):
    return tuple(Window((day * 24 + start_hour) * 60, hours * 60) for day in days)


def made_up_system(name="desk", shifts=("day", "late", "night"), skills=("low", "medium", "high")):
    office = Calendar("office", daily(range(5), 9, 8), holidays=frozenset({MONDAY + timedelta(4)}))
    return ServiceSystem(
        name=name,
        priorities=("P1", "P2", "P3", "P4"),
        skills=skills,
        skill_costs=(1.0, 1.25, 1.6),
        shifts=(
            Shift(shifts[0], daily(range(5), 7, 8), breaks=(Break(30, 180, 300),)),
            Shift(shifts[1], daily(range(5), 15, 8)),
            Shift(shifts[2], daily((6, 0, 1, 2, 3), 23, 8), cost=1.2),
        ),
        slas=(
            Sla("P1", 0.95, 240),
            Sla("P2", 0.8, 30, measure="response"),
            Sla("P3", 0.9, 960, clock=office),
            Sla("P4", 0.9, 2880),
        ),
        internal_customers=("internal",),
        preempt=("P1",),
        shrinkage=0.3,
        limits=(Limit(shifts[2], skills[2], least=1, most=3),),
    )


def made_up_fit(customers, week_start=MONDAY, assumed=False):
    hour = np.arange(168)
    profile = (0.3 + 6 * np.exp(-(((hour % 24 - 12) / 4) ** 2))) * np.where(hour < 120, 1, 0.1)
    rates = np.einsum(
        "c,p,h->cph", np.full(len(customers), 1 / len(customers)), [0.1, 0.2, 0.5, 0.4], profile
    )
    effort = Effort(np.log(np.tile([40.0, 50, 60], (4, 1))), np.full((4, 3), 0.6), np.full((4, 3), np.inf))
    mix = np.tile([0.5, 0.3, 0.2], (len(customers), 4, 1))
    demand = DemandModel(week_start, tuple(customers), rates, mix, effort, 0.05, 0.2, 0.1)
    weeks = [HistoryWeek(week_start - timedelta(weeks=n), 330 - 3 * n, 1.0) for n in range(12, 1, -1)]
    return Fit(
        demand,
        requests=3500,
        weeks=(*weeks, HistoryWeek(week_start - timedelta(weeks=1), 190, 0.6)),
        observed_rates=rates.sum(axis=(0, 1)) * (1 + 0.1 * np.sin(hour)),
        effort_observations=np.full((4, 3), 0 if assumed else 250),
        effort_assumed=np.full((4, 3), assumed),
        diagnostics=(
            found("volume_uncertainty", value=0.05),
            found("unused_volume_factors", "warning", value=1, customers=[customers[0]]),
            *([found("assumed_effort", "warning", value=12, pairs=12)] if assumed else []),
        ),
    )


def standing(customer, sla, share):
    return found("sla_attainment", value=share, bound=sla.target, subject=customer, sla=sla)


def made_up_score(system, customers, staffing, slack=0.0):
    """Each SLA's margin over its target is the slack plus one to four points."""
    staffing = np.array(staffing)
    margins = iter(np.linspace(0.04, 0.01, len(customers) * len(system.slas)) + slack)
    slas = []
    for customer in customers:
        for sla in system.slas:
            margin = next(margins)
            share = min(sla.target + margin, 0.995)
            chance = float(np.clip(0.5 + 12 * margin, 0, 1))
            is_close = margin > -0.004
            breach = Breach(standing(customer, sla, share), is_close) if margin < 0 else None
            status = "unmet" if breach else "met"
            slas.append(
                SlaScore(customer, sla, status, 80.0, share, share - 0.004, share + 0.004, chance, breach)
            )
    breaches = tuple(sla.breach for sla in slas[::-1] if sla.breach)
    occupancy = tuple(0.8 - slack - 0.2 * n if row.any() else None for n, row in enumerate(staffing))
    return Score(
        staffing,
        system.cost(staffing),
        200,
        tuple(slas),
        occupancy,
        (0.0, 0.001, 0.0),
        0.93 + slack,
        breaches,
    )


def made_up_check(trust="matches"):
    """One that matches or differs has every part. An unchecked one has only its remedy."""
    if trust == "unchecked":
        finding = found("unchecked", "warning", missing={"resolved_at": ()}, lacks_people=False)
        return Check(Validation(trust, (finding,)))
    gap = 0.01 if trust == "matches" else 0.3
    weeks = tuple(
        ValidatedWeek(MONDAY - timedelta(weeks=n), 300 + n, 0.9 - gap + n / 200, 0.9 + n / 200, 0.88 - gap)
        for n in range(5, 1, -1)
    )
    real = 0.9175 - gap
    figures = {"value": gap, "bound": 0.05, "weeks": 4, "real": real, "simulated": 0.9175}
    findings = (found("replayed", **figures),)
    if trust == "differs":
        findings = found("differs", "attention", **figures), found("abandonment_not_modelled", "advice")
    return Check(
        Validation(trust, findings, weeks, real, 0.9175, error=gap, baseline_error=0.0375),
        parameters=(
            Parameter("patience_minutes", 6.0, "estimated"),
            Parameter("overhead_minutes", 0.75, "stated"),
        ),
        current_is_estimated=True,
        time_spent=TimeSpent(queue_hours=1.5, work_hours=0.9, hold_hours=11.0, unexplained_hours=4.2),
        open_requests=(
            OpenRequests("Acme", "P3", 1, 12, 0),
            OpenRequests("Acme", "P4", 28, 26, 26),
            OpenRequests("internal", "P4", 28, 4, 0),
        ),
    )


PROSPECTS = Prospects(
    reach=(
        Reach("today", 15, 0.91),
        Reach("plan", 17, 0.93),
        Reach("more", 21, 0.95),
        Reach("unlimited", None, 0.96),
    ),
    effort_ends=(EffortEnd("low", 41.0, 14, 17.3), EffortEnd("high", 70.0, 21, 26.1)),
    backlog=Backlog(42, 26, 4, 30, work_hours=38.0, attainment=0.9, weeks_to_clear=1.5, extra_hours=12.0),
)


def made_up_result(
    name="desk",
    *,
    system=None,
    customers=("Acme", "Globex"),
    staffing=STAFFING,
    slack=0.0,
    assumed=False,
    trust=None,
):
    system = system or made_up_system(name)
    score = made_up_score(system, customers, staffing, slack)
    one_more = np.array([[1, 0, 0], [0, 0, 0], [0, 0, 0]])
    evidence = Evidence(
        reasons=tuple(
            Reason(shift.name, skill, True, standing(customers[-1], system.slas[-1], 0.87))
            for shift, row in zip(system.shifts, staffing, strict=True)
            for skill, workers in zip(system.skills, row, strict=True)
            if workers
        ),
        binding=(Binding("sla", standing(customers[-1], system.slas[-1], 0.91)),),
        volumes=tuple(
            (factor, made_up_score(system, customers, staffing, slack + (1 - factor) / 8))
            for factor in (0.8, 0.9, 1.0, 1.1, 1.2, 1.3)
        ),
        alternatives=tuple(
            made_up_score(system, customers, score.staffing + n * one_more, slack + n / 60)
            for n in (-1, 0, 1, 2)
        ),
        current=made_up_score(system, customers, CURRENT, slack - 0.02),
    )
    path = [PathPoint("sasoc", 20 * n, 17 + 9 / n, 22 + 12 / n, 0.02 * np.sin(n)) for n in range(1, 40)]
    path += [PathPoint("refine", 900, 18, 23, -0.02), PathPoint("refine", 1200, 17, score.cost, -0.01)]
    status = "unmet" if score.breaches else "ok"
    recommendation = Recommendation(
        status,
        score,
        score.staffing + one_more,
        tuple(path),
        1200,
        False,
        (found("previous_fails"),),
        cost_floor=0.92 * score.cost,
    )
    replayed = tuple(ReplayedSla(s.customer, s.sla, 20, 18.0, s.attainment) for s in score.slas)
    last_week = Replay(MONDAY - timedelta(weeks=2), score.cost, 340, 320.0, 310.0, 0.41, 0.45, 0.9, replayed)
    fit = made_up_fit(customers, assumed=assumed)
    check = made_up_check(trust or "unchecked")
    prospects = PROSPECTS if check.validation.weeks else Prospects()
    card = Scorecard(
        last_week.week_start, 0.9, 0.93, 0.88, 0.97, 0.9, None, {"volume": -0.02, "effort": -0.01}
    )
    return SystemResult(
        system,
        status,
        None,
        fit,
        recommendation,
        evidence,
        last_week,
        check,
        prospects,
        scorecard=card,
        seconds=4.2,
        intervals=made_up_intervals(fit.demand),
        monday=Monday(
            evidence.current,
            found("monday", "advice", system=system, best=evidence.current, current=evidence.current),
        ),
    )


def made_up_intervals(demand):
    requests = demand.rates.sum(axis=(0, 1))
    late = requests / requests.max() / 5
    people = np.full(168, 5)
    return Intervals(
        demand.week_start,
        60 * np.arange(168),
        requests,
        requests,
        people,
        people,
        1 - late,
        900 * late,
        late * np.nan,
    )


def without_plan(name="desk", status="failed"):
    return SystemResult(made_up_system(name), status, "The reason why there is no plan.")


def made_up_run(run_id="first", *systems, week=0, hour=0, **changes):
    """A run for so many weeks after MONDAY, started so many hours into one and the same day."""
    started = datetime(2026, 7, 2, hour, tzinfo=UTC)
    intake = Intake(
        files=(InputFile("logs/june.csv", "ab" * 32, 3620),),
        rows={
            "used": 3500,
            "repeated": 80,
            "excluded": 0,
            "outside_history": 9,
            "other_system": 30,
            "rejected": 1,
        },
        other_systems={"facilities": 30},
        rejected=pd.DataFrame({"file": ["logs/june.csv"], "line": [17], "reason": ["'soon' is not a date"]}),
        findings=(oddity("logs/june.csv has an unknown priority."),),
    )
    week_start = MONDAY + timedelta(weeks=week)
    run = Run(
        run_id=run_id,
        as_of=week_start - timedelta(days=4),
        week_start=week_start,
        started_at=started,
        finished_at=started + timedelta(seconds=30),
        trial=False,
        volume_factor=1.0,
        effort_factor=1.0,
        search=SearchSettings(),
        version="0.1.0",
        configuration="[systems.desk]\n[systems.network]\n",
        configured=tuple(dict.fromkeys(["desk", "network", *(result.system.name for result in systems)])),
        intake=intake,
        systems=systems or (made_up_result(),),
    )
    return replace(run, **changes)
