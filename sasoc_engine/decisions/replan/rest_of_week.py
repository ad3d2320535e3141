"""How the rest of a running week goes, how the whole week ends, and what would mend it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sasoc_engine.calibration.record import Record
from sasoc_engine.decisions.replan import so_far
from sasoc_engine.decisions.replan.cover import CoverLimits, CoverSearch
from sasoc_engine.decisions.replan.futures import Futures, Outcome
from sasoc_engine.decisions.replan.goals import Goals
from sasoc_engine.decisions.replan.pace import Pace, pace_of
from sasoc_engine.decisions.replan.shift_change import ShiftChange, best_change, free_from
from sasoc_engine.decisions.replan.time_left import TimeLeft
from sasoc_engine.demand.history import History
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.results import Progress
from sasoc_engine.model.schedule import Schedule, Stretch
from sasoc_engine.model.system import ServiceSystem, Staffing, weekly_mask
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.intervals.week import FIGURES, Intervals, described, interval_minutes
from sasoc_engine.simulation.replay import RealRequests
from sasoc_engine.simulation.replications import Simulator, Stream
from sasoc_engine.simulation.stagger import Stagger

_SCORING_BLOCKS = 48
_MOST_SEARCHES = 3
_CLEAR_SURPRISE = 0.1  # of the forecast so far


@dataclass(frozen=True, eq=False)
class RunningWeek:
    """All that is known at one minute of the planned week."""

    system: ServiceSystem
    demand: DemandModel
    staffing: Staffing
    left: TimeLeft
    history: History  # it ends where that time begins
    record: Record | None  # likewise
    absent: Staffing
    absent_until: int  # a midnight, in minutes of the week; a shift that began before is missed to its end
    limits: CoverLimits
    dates: Dates


@dataclass(frozen=True)
class Prospect:
    """The shares on time under one schedule."""

    rest: float | None
    whole_week: float | None
    meets_targets: bool  # in the rest of the week
    holds: bool  # it also keeps the floors and the cap on abandonment


@dataclass(frozen=True, eq=False)
class RestOfWeek:
    week: RunningWeek
    requests: float  # still to come
    open_requests: int | None  # None for a log without outcomes
    target: float  # the mean of the SLAs' targets
    as_it_stands: Prospect
    intervals: Intervals
    cover: tuple[Stretch, ...]
    with_cover: Prospect
    shift_change: ShiftChange | None
    with_shift_change: Prospect | None
    findings: tuple[Finding, ...]

    @property
    def cover_hours(self) -> float:
        return sum(self.week.left.hours_between(one.start, one.end) * one.workers for one in self.cover)


class _Mend(NamedTuple):
    cover: list[Stretch]
    change: tuple[ShiftChange, Schedule] | None
    covered: Outcome  # on the futures that score


def replan(week: RunningWeek, settings: SearchSettings, progress: Progress) -> RestOfWeek:
    system, minute = week.system, week.left.minute
    pace = pace_of(week.history, week.demand, minute)
    demand = _for_customers(week.demand.scaled(pace.factor), week.history.customers)
    history = _for_customers_of(week.history, demand.customers)
    real = RealRequests(history, system, demand)
    number = (demand.week_start - history.start).days // 7
    if week.record and so_far.tells_what_is_open(week.record, real):
        inherited = so_far.recorded(real, replace(week.record, history=history), number, minute)
    else:
        inherited = so_far.replayed(real, number)

    simulator = Simulator(system, demand, settings.threads)
    schedule = _schedule(week)
    simulator.tick = lambda: progress("covering", 0.3)
    is_open = (weekly_mask(system.open) | system.staffed_minutes(week.staffing)) & ~week.dates.shut
    futures = partial(Futures, simulator, real, inherited, week.left, is_open, settings.seed)
    outcome = futures(Stream.SCORE).outcome(schedule, _SCORING_BLOCKS)
    goals = Goals(simulator, outcome)
    mend = _Mend([], None, outcome)
    if not goals.are_met(outcome).all():
        mend = _mended(week, schedule, goals, futures)
    cover, change = mend.cover, mend.change
    simulator.tick = lambda: progress("scoring", 0.9)

    def prospect(outcome: Outcome) -> Prospect:
        on_time = (
            inherited.on_time
            + (outcome.inherited_on_time + (outcome.deadlines - outcome.late).sum()) / outcome.futures
        )
        deadlines = inherited.deadlines + outcome.deadlines.sum() / outcome.futures
        whole_week = float(on_time / deadlines) if deadlines else None
        is_met = goals.are_met(outcome)
        return Prospect(outcome.attainment, whole_week, bool(is_met[goals.targets].all()), bool(is_met.all()))

    intervals = _intervals(simulator, outcome, schedule, week.left)
    table = simulator.sla_table
    return RestOfWeek(
        week,
        requests=float(intervals.requests.sum()),
        open_requests=inherited.open_requests,
        target=float(np.average(table.targets, weights=simulator.measures.rates.sum(axis=1) + 1e-12)),
        as_it_stands=prospect(outcome),
        intervals=intervals,
        cover=tuple(cover),
        with_cover=prospect(mend.covered),
        shift_change=change and change[0],
        with_shift_change=change and prospect(futures(Stream.SCORE).outcome(change[1], _SCORING_BLOCKS)),
        findings=tuple(_findings(pace, inherited)),
    )


def _mended(week: RunningWeek, schedule: Schedule, goals: Goals, futures: Callable[[int], Futures]) -> _Mend:
    """Where other futures refute a cover that seemed to be enough, the search aims that much higher."""
    caution = np.zeros_like(goals.allowed)
    for _ in range(_MOST_SEARCHES):
        search = CoverSearch(futures(Stream.REFINE), goals, schedule, week.limits, caution, week.dates.shut)
        cover, change = search.cover(), best_change(search.judge, schedule, week.staffing - week.absent)
        hoped = search.judge.shares(schedule.with_cover(cover))
        del search  # its futures are large
        covered = futures(Stream.SCORE).outcome(schedule.with_cover(cover), _SCORING_BLOCKS)
        is_refuted = (hoped <= goals.allowed) & ~goals.are_met(covered)
        if not is_refuted.any():
            break
        caution = np.maximum(caution, is_refuted * (goals.shares(covered) - hoped))
    return _Mend(cover, change, covered)


def _schedule(week: RunningWeek) -> Schedule:
    usual = Stagger(week.system, week.demand).schedule(week.staffing).by_worker()
    schedule = week.dates.attended(usual, week.staffing)
    for place, shift in enumerate(week.system.shifts):
        absent = week.absent * (np.arange(len(week.absent)) == place)[:, None]
        schedule = schedule.without(absent, week.left.minute, max(free_from(shift, week.absent_until), 0))
    return schedule


def _intervals(simulator: Simulator, outcome: Outcome, schedule: Schedule, left: TimeLeft) -> Intervals:
    """An interval that the clock skips is left out, and one that it repeats has the requests of both."""
    week = described(simulator, outcome.counts, schedule.headcount(), left.minute)
    weights = left.weights(interval_minutes(simulator.system))[-len(week.requests) :]
    week = replace(week, requests=week.requests * weights, judged=week.judged * weights)
    return replace(week, **{name: getattr(week, name)[weights > 0] for name in ("start_minute", *FIGURES)})


def _for_customers(demand: DemandModel, seen: tuple[str, ...]) -> DemandModel:
    """A customer who is new since the forecast has requests to work off, and none to come."""
    new = [name for name in seen if name not in demand.customers]
    return replace(
        demand,
        customers=(*demand.customers, *new),
        rates=np.pad(demand.rates, [(0, len(new)), (0, 0), (0, 0)]),
        mix=np.pad(demand.mix, [(0, len(new)), (0, 0), (0, 0)], mode="edge"),
    )


def _for_customers_of(history: History, customers: tuple[str, ...]) -> History:
    places = np.array([customers.index(name) for name in history.customers], np.int64)
    return replace(history, customers=customers, customer=places[history.customer])


def _findings(pace: Pace, inherited: so_far.SoFar) -> Iterator[Finding]:
    if abs(pace.factor - 1) >= 0.01:
        yield found("pace_followed", "advice", value=pace.so_far, bound=pace.factor)
    elif abs(pace.so_far - 1) >= _CLEAR_SURPRISE:
        yield found("pace_not_followed", "warning", value=pace.so_far, weeks=pace.weeks)
    if inherited.open_requests is None:
        yield found("week_so_far_simulated", "warning")
    elif inherited.open_requests > len(inherited.rows):
        yield found("open_but_waiting", value=inherited.open_requests - len(inherited.rows))
