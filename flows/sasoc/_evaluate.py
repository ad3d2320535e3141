"""`sasoc.evaluate`"""

from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from sasoc._arguments import DateLike, PathLike, as_config, as_date, as_staffing, explained_by
from sasoc._results import result_of
from sasoc_engine.calibration.results import Trust
from sasoc_engine.model.system import Policy
from sasoc_engine.simulation.engines import Engine
from sasoc_flows.answers import questions
from sasoc_flows.answers.evaluate import answer


@dataclass(frozen=True, eq=False)
class Score:
    """How one staffing does in simulation. Shares are fractions.

    Attributes
    ----------
    trust, real_attainment
        As in `Plan`. Where the model differs from reality, so may this score.
    attainment, attainment_low, attainment_high
        The week's share on time, over all requests that have an SLA, and its range in eight weeks of ten.
    ordinary_attainment
        The same without the week's holidays and backlog. `slas` and `breaches` are of such a week.
    abandoned
        The share given up before work began. None at a desk where nobody gives up.
    slas
        customer, priority, measure, target, attainment, ci_low, ci_high, monthly_chance and status.
    shifts
        shift, workers and occupancy.
    days
        date, requests, paid_hours, attainment and abandoned.
    queues
        queue, requests, attainment and abandoned. It is empty on a ladder.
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
    ordinary_attainment: float | None = None
    attainment_low: float | None = None
    attainment_high: float | None = None
    intervals: pd.DataFrame = field(default_factory=pd.DataFrame)
    days: pd.DataFrame = field(default_factory=pd.DataFrame)
    queues: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def holds(self) -> bool:
        return not self.breaches


@explained_by(questions.Evaluate)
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
    """Score a staffing of your own. It may be a DataFrame as well as a file."""
    question = questions.Evaluate(
        system=system,
        staffing=as_staffing(staffing),
        as_of=as_date(as_of),
        replications=replications,
        engine=engine,
        seed=seed,
        volume_factor=volume_factor,
        effort_factor=effort_factor,
        policy=policy,
    )
    result = answer(as_config(config), question)
    return result_of(Score, result.record(), warnings=result.warnings)
