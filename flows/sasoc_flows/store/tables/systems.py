"""The table `systems`, in four parts. A system has the first, and may lack any of the others."""

from typing import Annotated

from sasoc_engine.calibration.results import Validation
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.results import Recommendation
from sasoc_engine.week.result import SystemResult
from sasoc_engine.week.steps.step import Step
from sasoc_flows.store.tables.row import AMOUNT, ROUGH_SHARE, SHARE, Heading, Part
from sasoc_flows.store.tables.rules import cap_on
from sasoc_flows.text.hours import describe_windows
from sasoc_flows.wording import status_reason


class System(Part, table="systems"):
    ordinal: int
    status: str
    reason: str | None
    previous_run_id: str | None
    seconds: float
    trust: str
    needs_attention: bool
    current_is_estimated: bool
    timezone: str
    policy: str
    swing_threshold: int
    max_occupancy: float
    monthly_confidence: float | None
    shrinkage: float
    open_hours: str | None
    min_on_duty: int
    max_workers: int | None
    max_abandoned: float | None
    contract_hours: float | None
    finish_at_shift_end: bool
    currency: Annotated[str | None, Heading("Currency")]


def system_row(result: SystemResult, ordinal: int, previous_run_id: str | None) -> System:
    system = result.system
    return System.of(
        result,
        system,
        system.behaviour,
        ordinal=ordinal,
        reason=status_reason(result),
        previous_run_id=previous_run_id,
        needs_attention=bool(result.attention),
        current_is_estimated=bool(result.check and result.check.current_is_estimated),
        open_hours=describe_windows(system.open) or None,
        max_workers=cap_on(system.max_workers),
    )


class Totals(Part, table="systems", where="workers IS NOT NULL"):
    """The columns of a system that has a staffing."""

    attainment: Annotated[float | None, Heading("On time under the plan", ROUGH_SHARE)]
    attainment_low: Annotated[float | None, Heading("In 8 weeks of 10, from", ROUGH_SHARE)]
    attainment_high: Annotated[float | None, Heading("In 8 weeks of 10, to", ROUGH_SHARE)]
    workers: Annotated[int, Heading("Workers")]
    model_workers: Annotated[int, Heading("Workers by the model alone")]
    needed_workers: Annotated[int | None, Heading("Workers needed beyond the limits")]
    basis: Annotated[str, Heading("Basis")]
    people_to_employ: Annotated[int, Heading("People to employ")]
    paid_hours: float
    cost: Annotated[float, Heading("Weekly cost", AMOUNT)]
    cost_floor: Annotated[float | None, Heading("No plan can cost less than", AMOUNT)]
    current_workers: Annotated[int | None, Heading("Current workers")]
    current_cost: Annotated[float | None, Heading("Current weekly cost", AMOUNT)]
    kept_previous: bool
    sasoc_workers: int
    sasoc_cost: float
    simulations: int


def totals_row(result: SystemResult, recommendation: Recommendation) -> Totals:
    system = result.system
    staffing = recommendation.score.staffing
    step = result.step or Step("model", staffing)
    current = result.evidence.current if result.evidence else None
    return Totals.of(
        recommendation,
        recommendation.score,
        step,
        attainment=recommendation.score.expected,
        attainment_low=result.promise.low if result.promise else None,
        attainment_high=result.promise.high if result.promise else None,
        model_workers=system.places(step.model_staffing),
        needed_workers=None if step.need is None else system.places(step.need),
        people_to_employ=sum(system.people_to_employ(staffing)),
        paid_hours=system.paid_hours(staffing),
        current_workers=current.workers if current else None,
        current_cost=current.cost if current else None,
        sasoc_workers=system.places(recommendation.sasoc_staffing),
        sasoc_cost=system.cost(recommendation.sasoc_staffing),
    )


class Forecast(Part, table="systems", where="weekly_requests IS NOT NULL"):
    """The columns of a system whose demand was fitted."""

    history_requests: int
    weekly_requests: float
    work_hours: float
    effort_source: str | None
    assumed_work_share: float | None
    week_cv: float
    day_cv: float
    hour_cv: float


def forecast_row(fit: Fit) -> Forecast:
    work = fit.demand.load().sum(axis=2)
    return Forecast.of(
        fit,
        fit.demand,
        history_requests=fit.requests,
        work_hours=float(work.sum()),
        assumed_work_share=float(work[fit.effort_assumed].sum() / work.sum()) if work.any() else 0.0,
        day_cv=fit.demand.day_spread,
    )


class Check(Part, table="systems", where="real_attainment IS NOT NULL"):
    """The columns of a system that was compared with real outcomes."""

    real_attainment: Annotated[float, Heading("Really on time", SHARE)]
    simulated_attainment: Annotated[float, Heading("Simulated for the same weeks", SHARE)]
    validation_error: float | None
    baseline_error: float | None
    promise_error: float | None


def check_row(validation: Validation) -> Check:
    return Check.of(
        validation,
        real_attainment=validation.real,
        simulated_attainment=validation.simulated,
        validation_error=validation.error,
    )
