"""`sasoc.evaluate`"""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import pandas as pd

from sasoc._arguments import DateLike, PathLike, as_date
from sasoc_engine.calibration.results import Trust
from sasoc_engine.model.system import Policy
from sasoc_engine.simulation.engines import Engine
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.evaluate import Scored, evaluate_staffing
from sasoc_flows.answers.named_week import options_for_staffing
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.store.desks import FittedDesk
from sasoc_flows.wording.constraints import breach_messages
from sasoc_flows.wording.records import day_records, interval_records, shift_records, sla_records


@dataclass(frozen=True, eq=False)
class Score:
    """How one staffing does in simulation. Shares are fractions.

    Attributes
    ----------
    trust, real_attainment
        As in `Plan`. Where the model differs from reality, so may this score.
    attainment, attainment_low, attainment_high
        The share on time, over all requests that have an SLA, and its range in eight real weeks of ten.
    abandoned
        The share given up before work began. None at a desk where nobody gives up.
    slas
        customer, priority, measure, target, attainment, ci_low, ci_high, monthly_chance and status.
    shifts
        shift, workers and occupancy.
    days
        date, requests, paid_hours, attainment and abandoned.
    intervals
        By half hour, or by hour where deadlines are hours long, as in the view `latest_intervals`.
    breaches
        A sentence for each constraint that is missed, worst first. See `holds`.
    replications
        The simulated months behind these figures.
    warnings
        Doubts about the logs and the fit.
    """

    system: str
    week_start: date
    workers: int
    cost: float
    trust: Trust
    real_attainment: float | None
    attainment: float | None
    abandoned: float | None
    slas: pd.DataFrame
    shifts: pd.DataFrame
    breaches: tuple[str, ...]
    replications: int
    warnings: tuple[str, ...]
    attainment_low: float | None = None
    attainment_high: float | None = None
    intervals: pd.DataFrame = field(default_factory=pd.DataFrame)
    days: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def holds(self) -> bool:
        return not self.breaches


def evaluate(
    config: PathLike,
    system: str,
    staffing: pd.DataFrame | PathLike,
    *,
    as_of: DateLike = None,
    replications: int | None = None,
    engine: Engine = "compiled",
    seed: int | None = None,
    volume_factor: float = 1.0,
    effort_factor: float = 1.0,
    policy: Policy | None = None,
) -> Score:
    """Score a staffing of your own.

    Parameters
    ----------
    config
        The configuration file.
    system
        The system that it staffs.
    staffing
        A DataFrame or a CSV file with the columns shift, skill and workers. A cell left out is empty.
        If it has a column week_start, that week is scored, whatever `as_of` says.
    as_of, seed, volume_factor, effort_factor, policy
        As for `plan`.
    replications
        How many months to simulate. More narrow the intervals.
    engine
        compiled, or the slow and readable simpy. With the same replications, both give one result.
    """
    choices = Choices(
        as_of=as_date(as_of),
        systems=[system],
        seed=seed,
        volume_factor=volume_factor,
        effort_factor=effort_factor,
        policy=policy,
    )
    options, overruled = options_for_staffing(load_config(Path(config)), choices, staffing)
    evaluation = evaluate_staffing(options, staffing, replications, engine)
    desk = replace(evaluation.desk, warnings=(*overruled, *evaluation.desk.warnings))
    return score_of(desk, evaluation.scored)


def score_of(desk: FittedDesk, scored: Scored) -> Score:
    score, promise, intervals = scored
    return Score(
        system=desk.system.name,
        week_start=desk.demand.week_start,
        workers=score.workers,
        cost=score.cost,
        trust=desk.trust,
        real_attainment=desk.real_attainment,
        attainment=score.attainment,
        abandoned=score.abandoned,
        slas=pd.DataFrame(sla_records(score)),
        shifts=pd.DataFrame(shift_records(desk.system, score)),
        breaches=breach_messages(score),
        replications=score.replications,
        warnings=desk.warnings,
        attainment_low=promise.low if promise else None,
        attainment_high=promise.high if promise else None,
        intervals=pd.DataFrame(interval_records(intervals)),
        days=pd.DataFrame(day_records(desk.system, score, intervals)),
    )
