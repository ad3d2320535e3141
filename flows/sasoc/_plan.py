"""`sasoc.plan`"""

from dataclasses import asdict, dataclass, field, fields, replace
from datetime import date
from typing import Literal

import pandas as pd

from sasoc._arguments import DateLike, Names, PathLike, as_date, as_names, options_of
from sasoc_engine.calibration.results import Trust
from sasoc_engine.model.system import Policy
from sasoc_engine.search.settings import Algorithm
from sasoc_engine.week.result import SystemResult
from sasoc_engine.week.steps.step import Basis
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.jobs import plan_systems
from sasoc_flows.answers.unfinished_logs import settled_logs
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.wording import Worded, messages, status_reason, worded
from sasoc_flows.wording.records import (
    day_records,
    interval_records,
    queue_records,
    shift_records,
    sla_records,
    staffing_records,
)


@dataclass(frozen=True, eq=False)
class Plan:
    """One system's staffing for one week. Without a plan, the frames are empty and the figures None.

    Attributes
    ----------
    status, reason
        ok or unmet, which have a plan; skipped or failed, which have none. The reason says why it is not ok.
    trust
        matches or differs, as the model reproduces the recent past or not; unchecked without outcomes.
    attention
        Why someone should look before the plan is used. See `needs_attention`.
    findings
        All that a planner should know, the gravest first, in the columns of the view `latest_findings`.
    remarks
        Their messages, and the warnings about the logs.
    staffing
        shift, skill, workers and day, zeros included. `day` is empty unless the shift has `by_day`.
    slas, shifts
        As in `Score`.
    workers, people_to_employ
        Places on the roster, and the people who fill them, with cover for contract hours and shrinkage.
    fte
        Full-time equivalents: the paid hours, with shrinkage, over the hours of a contract.
    model_workers, basis
        What the model alone would staff, and what `workers` rests on: seen where the real desk has met its
        targets under such a load, step for a limited move from what it has shown, and otherwise model.
    needed_workers
        The need, where the limits allow fewer. The plan is then the best service within them.
    monday
        shift, skill and workers: the best use of today's people. Empty unless the plan needs others.
    days, queues, intervals
        As in `Score`.
    cost, cost_floor, currency
        The weekly cost of the rostered hours, without absence; a cost below which no staffing can hold; and
        their currency if one is configured.
    attainment, real_attainment
        The share on time: simulated under this plan, and as it really was in the validated weeks.
    attainment_low, attainment_high
        The range of the plan's share on time in eight real weeks of ten.
    effort_source
        recorded, estimated or assumed.
    """

    system: str
    week_start: date
    status: Literal["ok", "unmet", "skipped", "failed"]
    reason: str | None
    trust: Trust
    attention: tuple[str, ...]
    remarks: tuple[str, ...]
    staffing: pd.DataFrame
    slas: pd.DataFrame
    shifts: pd.DataFrame
    workers: int | None = None
    people_to_employ: int | None = None
    fte: float | None = field(default=None, kw_only=True)
    cost: float | None = None
    cost_floor: float | None = None
    attainment: float | None = None
    real_attainment: float | None = None
    effort_source: str | None = None
    currency: str | None = None
    model_workers: int | None = None
    basis: Basis | None = None
    findings: pd.DataFrame = field(default_factory=pd.DataFrame)
    attainment_low: float | None = None
    attainment_high: float | None = None
    needed_workers: int | None = None
    monday: pd.DataFrame = field(default_factory=pd.DataFrame)
    intervals: pd.DataFrame = field(default_factory=pd.DataFrame)
    days: pd.DataFrame = field(default_factory=pd.DataFrame)
    queues: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def needs_attention(self) -> bool:
        return bool(self.attention)


def plan(
    config: PathLike,
    *,
    as_of: DateLike = None,
    systems: Names = None,
    seed: int | None = None,
    algorithm: Algorithm | None = None,
    volume_factor: float = 1.0,
    effort_factor: float = 1.0,
    policy: Policy | None = None,
    accept_history: bool = False,
) -> dict[str, Plan]:
    """The plans that `sasoc run` would publish, by system. Like it, this starts from last week's plan.

    Parameters
    ----------
    config
        The configuration file.
    as_of
        Plan the week of the first Monday on or after this date, from the history before it.
        Default: the configuration's, or today.
    systems
        Only these. Default: all.
    seed, algorithm
        Of the search. Default: as configured.
    volume_factor, effort_factor
        What if so many times the requests came, or each took so many times as long?
    policy
        What if work were dispatched by prio-pull, or by edf?
    accept_history
        Plan even on a log whose past has changed since the last published plan.
    """
    choices = Choices(
        as_of=as_date(as_of),
        systems=as_names(systems),
        seed=seed,
        algorithm=algorithm,
        volume_factor=volume_factor,
        effort_factor=effort_factor,
        policy=policy,
        accept_history=accept_history,
    )
    options = options_of(config, choices)
    files = settled_logs(options.config)
    log = read_requests(options.config, options.as_of)
    return {
        result.system.name: _plan_of(result, options.week_start, log.intake.warnings)
        for result in files.vouch_for(plan_systems(options, log))
    }


def _plan_of(result: SystemResult, week_start: date, log_warnings: tuple[str, ...]) -> Plan:
    system = result.system
    without_staffing = Plan(
        system=system.name,
        week_start=week_start,
        status=result.status,
        reason=status_reason(result),
        trust=result.trust,
        attention=messages(result.attention),
        remarks=tuple(dict.fromkeys([*messages(result.findings), *log_warnings])),
        staffing=pd.DataFrame(columns=["shift", "skill", "workers", "day"]),
        slas=pd.DataFrame(),
        shifts=pd.DataFrame(),
        real_attainment=result.check.validation.real if result.check else None,
        effort_source=result.fit.effort_source if result.fit else None,
        currency=system.currency,
        findings=pd.DataFrame(
            map(asdict, worded(result.findings)), columns=[one.name for one in fields(Worded)]
        ),
    )
    if result.recommendation is None or result.step is None:
        return without_staffing
    score = result.recommendation.score
    monday = result.monday and result.monday.score
    return replace(
        without_staffing,
        staffing=pd.DataFrame(staffing_records(system, score.staffing)),
        slas=pd.DataFrame(sla_records(score)),
        shifts=pd.DataFrame(shift_records(system, score)),
        workers=score.workers,
        people_to_employ=sum(system.people_to_employ(score.staffing)),
        fte=system.full_time_equivalents(score.staffing),
        cost=score.cost,
        cost_floor=result.recommendation.cost_floor,
        attainment=score.expected,
        attainment_low=result.promise.low if result.promise else None,
        attainment_high=result.promise.high if result.promise else None,
        model_workers=system.places(result.step.model_staffing),
        basis=result.step.basis,
        needed_workers=None if result.step.need is None else system.places(result.step.need),
        monday=pd.DataFrame(staffing_records(system, monday.staffing) if monday else []),
        intervals=pd.DataFrame(interval_records(result.intervals) if result.intervals else []),
        queues=pd.DataFrame(queue_records(system, result.intervals) if result.intervals else []),
        days=pd.DataFrame(day_records(system, score, result.intervals) if result.intervals else []),
    )
