"""The engine's entry: what a weekly run does with one desk."""

from dataclasses import replace

from sasoc_engine.decisions.allocation.weekly import on_monday
from sasoc_engine.model.results import Progress, part_of, silent
from sasoc_engine.search.open_hours import closing_advice
from sasoc_engine.search.pipeline import cross_check, recommend
from sasoc_engine.simulation.dated_week import DatedWeek
from sasoc_engine.simulation.intervals.week import intervals_of
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.week.capped import under_limits
from sasoc_engine.week.desk import Desk
from sasoc_engine.week.evidence import explain
from sasoc_engine.week.move import explain_move
from sasoc_engine.week.promise.safer import promise_for
from sasoc_engine.week.prospects.advice import with_doubted_waits
from sasoc_engine.week.prospects.survey import survey
from sasoc_engine.week.result import SystemResult
from sasoc_engine.week.steps.step import take_step, unanchored

_SEARCH_SHARE = 0.85  # of the time; the evidence takes the rest


def plan_week(desk: Desk, progress: Progress = silent) -> SystemResult:
    """Staffs the desk, and gathers all that a planner needs to defend that staffing."""
    result = staff(desk, part_of(progress, 0, _SEARCH_SHARE))
    assert result.recommendation, "`staff` always recommends"
    system, demand, settings = desk.system, desk.fit.ordinary, desk.settings
    plan = result.recommendation.score
    explaining = part_of(progress, _SEARCH_SHARE, 1)
    finishing = part_of(progress, 1, 1)

    evidence = explain(
        system, demand, result.recommendation, settings, current=desk.today, progress=explaining
    )

    # All that is of an ordinary week, which could be kept up. The promise is of the dated one.
    week = DatedWeek(system, desk.fit.demand, desk.fit.dates, desk.check.uncertainty, settings.seed)
    if dated := week.of(plan):
        (plan, promise, intervals), safer = dated, None
    else:
        promise, safer = promise_for(system, demand, desk.check, result.recommendation, settings.seed)
        intervals = intervals_of(Simulator(system, demand, settings.threads), plan, settings.seed)
    today = evidence.current and week.rescored(evidence.current)
    return replace(
        result,
        recommendation=replace(result.recommendation, score=plan),
        evidence=replace(evidence, current=today),
        promise=promise,
        safer=safer,
        intervals=intervals,
        prospects=survey(desk.check, system, desk.fit, plan, today, settings, finishing),
        move=explain_move(desk.last_plan, system, demand, plan.staffing, settings, finishing),
        monday=on_monday(system, demand, plan, today, settings, week.rescored),
        closing=closing_advice(system, demand, plan, settings),
    )


def staff(desk: Desk, progress: Progress = silent) -> SystemResult:
    """Searches for the model's staffing, and takes it as far as the limits and the real desk allow."""
    system, demand = desk.system, desk.fit.ordinary
    model = recommend(system, demand, desk.settings, previous=desk.previous, progress=progress)

    known = desk.settings, desk.experience, desk.today
    capped = under_limits(system, demand, model, *known, part_of(progress, 1, 1))
    plan, step = capped or take_step(system, demand, model, *known)
    if desk.experience is None:
        step = replace(step, findings=(*step.findings, *unanchored(desk.fit)))

    cross_check(system, demand, desk.settings.seed, plan.score.staffing)
    result = replace(desk.without_a_plan(), status=plan.status, step=step)
    if result.may_be_short:
        plan = replace(plan, score=with_doubted_waits(plan.score))
    return replace(result, recommendation=plan)
