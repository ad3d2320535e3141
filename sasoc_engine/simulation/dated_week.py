"""The planned week itself: it starts from the queue, and has its own holidays, requests and people."""

import math
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.demand.sample import draw_efforts
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.promise import Promise, Uncertainty
from sasoc_engine.model.request import DAY_MS, REQUEST, Requests
from sasoc_engine.model.results import Score
from sasoc_engine.model.schedule import CHANGED_WEEK, Schedule
from sasoc_engine.model.system import DAY_MINUTES, ServiceSystem, Staffing
from sasoc_engine.simulation.experiment import Experiment, SampleSize, Trial
from sasoc_engine.simulation.intervals.week import Intervals, counted, described, interval_minutes
from sasoc_engine.simulation.replications import Simulator, Stream, generator
from sasoc_engine.simulation.single_weeks import promise_from
from sasoc_engine.simulation.stagger import Stagger

MONDAY = 7 * CHANGED_WEEK  # the simulated day on which the planned week begins
_SAMPLE = SampleSize(500_000, fewest=8, most=400)
_MOST_DAYS_AFTER = 14  # in which later requests compete with the week's
_LEAST_DIFFERENCE = 0.01  # from the long run, whose own figure is the more precise
_STANDARD_ERRORS = 3


class Scored(NamedTuple):
    score: Score
    promise: Promise | None  # the range of one real week
    intervals: Intervals


class DatedWeek:
    """The same weeks for every staffing. `demand` is the dated one, and the days around it are ordinary."""

    def __init__(
        self,
        system: ServiceSystem,
        demand: DemandModel,
        dates: Dates,
        uncertainty: Uncertainty,
        seed: int,
        *,
        days_after: int | None = None,
    ) -> None:
        self._system, self._demand, self._dates = system, demand, dates
        self._uncertainty, self._seed = uncertainty, seed
        longest = max(sla.within_minutes * (5 if sla.clock else 1) for sla in system.slas)
        after = days_after or min(math.ceil(longest / DAY_MINUTES), _MOST_DAYS_AFTER)
        self._days = np.arange(MONDAY - dates.lead_days, MONDAY + 7 + after)
        self._last: tuple[Staffing, Scored, float] | None = None

    def of(self, long_run: Scored) -> Scored:
        """This week's figures take the place of the long run's, where they differ."""
        week = self._differing(long_run.score)
        return long_run if week is None else week

    def rescored(self, score: Score) -> Score:
        week = self._differing(score)
        return score if week is None else week.score

    def run(self, staffing: Staffing) -> Trial:
        return self._experiment.run(self._schedule(staffing))

    def _differing(self, score: Score) -> Scored | None:
        dates = self._dates
        if score.attainment is None or not (dates.has_holiday or dates.queued):
            return None
        if self._last is None or not np.array_equal(self._last[0], score.staffing):
            if not self._experiment.judged.any():
                return None
            self._last = score.staffing, *self._simulated(score)
        _, week, error = self._last
        assert week.promise, "some request was judged"
        difference = abs(week.promise.expected - score.attainment)
        if dates.has_holiday or difference >= max(_LEAST_DIFFERENCE, _STANDARD_ERRORS * error):
            return week._replace(score=replace(score, week_attainment=week.promise.expected))
        return None

    def _simulated(self, score: Score) -> tuple[Scored, float]:
        """With the standard error of its share on time."""
        experiment, schedule = self._experiment, self._schedule(score.staffing)
        trial = experiment.run(schedule)
        count = len(experiment.traces)
        replication = np.arange(count).repeat(np.diff(experiment.traces.bounds))
        judged, late = experiment.deadlines_by(replication, count), trial.late_by(replication, count)
        promise = promise_from(judged, late, self._uncertainty)
        error = float(np.std(late - judged * (1 - promise.expected)) / judged.mean() / math.sqrt(count))
        minutes = interval_minutes(self._system)
        counts = counted(experiment.traces, trial.times, minutes, experiment.in_window)
        intervals = described(Simulator(self._system, self._demand), counts, schedule.headcount())
        return Scored(score, promise, replace(intervals, attendance=self._dates.attendance)), error

    def _schedule(self, staffing: Staffing) -> Schedule:
        schedule = Stagger(self._system, self._simulator.demand).schedule(staffing)
        if min(self._dates.attendance) == 1:
            return schedule
        return self._dates.attended(schedule.by_worker(), staffing)

    @cached_property
    def _simulator(self) -> Simulator:
        """Clocks stop for this week's holidays alone, as nobody is off on the days after it."""
        ordinary = self._demand.ordinary(self._dates)
        return Simulator(self._system, replace(ordinary, holidays_before=ordinary.week_start + timedelta(7)))

    @cached_property
    def _experiment(self) -> Experiment:
        simulator, days = self._simulator, self._days
        rng = generator(self._seed, Stream.PROMISE)
        queue = self._queue()
        # The queue has no say in the size, so that a week meets the same requests with it and without.
        count = _SAMPLE.replications(simulator.demand.weekly_requests * len(days) / 7 + 1_000)
        factors = np.ones((days[-1] + 1, 24))
        factors[MONDAY : MONDAY + 7] = np.reshape(self._dates.factors, (7, 24))
        arrivals = simulator.sampler.draw_days(rng, np.tile(days, (count, 1)), factors[days])
        spread = self._uncertainty.effort_sd
        efforts = rng.lognormal(-(spread**2) / 2, spread, count)
        backlog = _with_efforts(rng, np.tile(queue, count), simulator.demand)
        experiment = Experiment.of(rng, simulator, arrivals, range(CHANGED_WEEK, CHANGED_WEEK + 1), backlog)
        requests = experiment.traces.requests
        requests["effort_ms"] = np.ceil(
            requests["effort_ms"] * efforts.repeat(np.diff(experiment.traces.bounds))
        )
        return experiment

    def _queue(self) -> Requests:
        """Each keeps its own customer, and with that its place. It needs its whole effort still."""
        queued, simulator = self._dates.queued, self._simulator
        counts = [one.requests for one in queued]
        requests = np.zeros(sum(counts), REQUEST)
        requests["arrival_ms"] = self._days[0] * DAY_MS
        requests["customer"] = np.repeat(
            [self._demand.customers.index(one.customer) for one in queued], counts
        )
        requests["priority"] = np.repeat(
            [self._system.priorities.index(one.priority) for one in queued], counts
        )
        simulator.sla_table.set_deadlines(requests)
        return requests


def _with_efforts(rng: np.random.Generator, backlog: Requests, demand: DemandModel) -> Requests:
    """Each request is given a complexity from its customer's mix, and an effort to match."""
    mixes = demand.mix.cumsum(axis=2)[backlog["customer"], backlog["priority"], :-1]
    backlog["complexity"] = (rng.random((len(backlog), 1)) >= mixes).sum(axis=1)
    draw_efforts(rng, demand, backlog)
    return backlog
