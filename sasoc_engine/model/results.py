"""What the engine hands back: scores, recommendations and the evidence for them. Shares are fractions."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Sla, Staffing

SlaStatus = Literal["met", "unmet", "unattainable", "no_demand"]
MeasureName = Literal["sla", "floor", "occupancy", "backlog", "abandonment"]

# Told the stage's name and the share of the whole job done, several times a second. Raise in it to cancel.
Progress = Callable[[str, float], None]


def silent(stage: str, share: float) -> None:
    """The progress of a job that nobody watches."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """For a piece of work that takes the whole job from one share to another."""
    return lambda stage, share: progress(stage, start + share * (end - start))


@dataclass(frozen=True)
class Breach:
    """A constraint that a staffing misses."""

    standing: Finding  # the measure against its limit
    is_close: bool = False  # sampling error could explain the miss
    cause: Finding | None = None  # why no staffing can meet it, where none can


@dataclass(frozen=True)
class SlaScore:
    """One customer's SLA under one staffing. The estimates are None where it has no demand."""

    customer: str
    sla: Sla
    status: SlaStatus
    monthly_requests: float
    attainment: float | None
    ci_low: float | None  # each end is a one-sided 95% bound on the simulation's sampling error
    ci_high: float | None
    monthly_chance: float | None  # of meeting the target in a given month
    breach: Breach | None = None  # where it is unmet or unattainable


@dataclass(frozen=True, eq=False)
class Score:
    """How one staffing does in simulation."""

    staffing: Staffing
    cost: float
    replications: int
    slas: tuple[SlaScore, ...]
    occupancy: tuple[float | None, ...]  # by shift; None where nobody works it
    backlog_growth: tuple[float, ...]  # by complexity, over four weeks, as a share of its arrivals
    attainment: float | None  # over all requests that have an SLA
    breaches: tuple[Breach, ...]  # the worst first; empty when the staffing is feasible
    abandoned: float | None = None  # the share of requests given up; None where nobody gives up
    shares: tuple[float, ...] = ()  # of every measure, in the order of `Measures`
    places: int | None = None  # where some go by day, and so are not the sum of the staffing
    week_attainment: float | None = None  # of the dated week, where its holidays or its queue set it apart

    @property
    def expected(self) -> float | None:
        """The share on time to expect of the planned week."""
        return self.attainment if self.week_attainment is None else self.week_attainment

    @property
    def workers(self) -> int:
        return int(self.staffing.sum()) if self.places is None else self.places

    @property
    def judged_slas(self) -> list[SlaScore]:
        """Those with demand."""
        return [sla for sla in self.slas if sla.status != "no_demand"]

    @property
    def monthly_requests(self) -> float:
        return sum(one.monthly_requests for one in self.slas)

    @property
    def target(self) -> float:
        """The mean of their targets, by their requests."""
        return sum(one.sla.target * one.monthly_requests for one in self.slas) / self.monthly_requests

    @property
    def missed_floors(self) -> list[Finding]:
        """That of the days and that of the hours, where sampling error does not explain the miss."""
        clear = (breach.standing for breach in self.breaches if not breach.is_close)
        return [standing for standing in clear if standing.kind == "floor_attainment"]

    @property
    def worst_shortfall(self) -> float:
        """By how much the SLA that is furthest under its target misses it."""
        return max([0, *(one.sla.target - (one.attainment or 0) for one in self.judged_slas)])


@dataclass(frozen=True)
class PathPoint:
    """One point of the search's path."""

    stage: Literal["sasoc", "refine"]
    simulations: int  # replications run so far
    workers: float
    cost: float
    shortfall: float  # of the worst constraint, as a share; zero or less where it is feasible


@dataclass(frozen=True, eq=False)
class Recommendation:
    status: Literal["ok", "unmet"]
    score: Score  # of the final staffing, on seeds that the search never saw
    sasoc_staffing: Staffing  # SASOC's own answer, before refinement
    path: tuple[PathPoint, ...]
    simulations: int
    kept_previous: bool  # last week's staffing stands, as it was or with a small repair
    notes: tuple[Finding, ...]  # on how it was reached
    cost_floor: float | None = None  # no cheaper staffing is feasible
    out_of_reach: Mapping[int, Finding] = field(default_factory=dict)  # the causes, by column of the measures


@dataclass(frozen=True)
class Reason:
    """What happens to the most affected constraint with one person fewer in a staffed cell."""

    shift: str
    skill: str
    breaks: bool
    standing: Finding


@dataclass(frozen=True)
class Binding:
    """A constraint with little or no room left."""

    kind: Literal[MeasureName, "limit"]
    standing: Finding


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a planner needs to defend a recommendation."""

    reasons: tuple[Reason, ...]
    binding: tuple[Binding, ...]
    volumes: tuple[tuple[float, Score], ...]  # the recommended staffing at 0.8 to 1.3 times the volume
    alternatives: tuple[Score, ...]  # service against people, through the recommended staffing, fewest first
    current: Score | None


@dataclass(frozen=True)
class ReplayedSla:
    """One customer's SLA on the requests that really arrived in a week."""

    customer: str
    sla: Sla
    requests: int
    on_time: float  # a mean over several draws where effort had to be drawn
    promised: float | None  # the attainment that the recommendation expected


@dataclass(frozen=True)
class Attainment:
    """SLAs pooled by their real requests. One that the plan said nothing about counts at its target."""

    requests: int
    target: float
    promised: float
    replayed: float

    @classmethod
    def of(cls, slas: Iterable[ReplayedSla]) -> "Attainment | None":
        requests, target, promised, on_time = 0, 0.0, 0.0, 0.0
        for sla in slas:
            requests += sla.requests
            target += sla.requests * sla.sla.target
            promised += sla.requests * (sla.sla.target if sla.promised is None else sla.promised)
            on_time += sla.on_time
        return cls(requests, target / requests, promised / requests, on_time / requests) if requests else None


@dataclass(frozen=True)
class Replay:
    """How a week's recommendation did on that week's real arrivals."""

    week_start: date
    cost: float
    requests: int
    forecast_requests: float
    baseline_requests: float | None  # the mean of the eight weeks before
    forecast_error: float  # absolute errors of the hourly forecast, summed, over the requests
    baseline_error: float | None
    real_effort_share: float  # of the requests; the others' effort is drawn from the model
    slas: tuple[ReplayedSla, ...]
