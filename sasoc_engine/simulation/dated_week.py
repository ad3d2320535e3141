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
from sasoc_engine.model.request import DAY_MS, REQUEST, Requests, Traces
from sasoc_engine.model.results import Score
from sasoc_engine.model.schedule import CHANGED_WEEK, Schedule
from sasoc_engine.model.system import DAY_MINUTES, Ints, ServiceSystem, Staffing
from sasoc_engine.simulation.experiment import Experiment, SampleSize, Trial, competing_minutes
from sasoc_engine.simulation.intervals.week import Intervals, counted, described
from sasoc_engine.simulation.replay import RealRequests, fill_in
from sasoc_engine.simulation.replications import Simulator, Stream, generator
from sasoc_engine.simulation.single_weeks import promise_from
from sasoc_engine.simulation.stagger import Stagger

MONDAY = 7 * CHANGED_WEEK  # the simulated day on which the planned week begins
_SAMPLE = SampleSize(500_000, fewest=8, most=400)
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
        replications: int | None = None,
        size: SampleSize = _SAMPLE,
    ) -> None:
        self._system, self._demand, self._dates = system, demand, dates
        self._uncertainty, self._seed = uncertainty, seed
        after = days_after or math.ceil(competing_minutes(system) / DAY_MINUTES)
        lead = 7 if dates.lead_days is None else dates.lead_days  # an unknown queue is simulated from empty
        self._days = np.arange(MONDAY - lead, MONDAY + 7 + after)
        each = demand.weekly_requests * len(self._days) / 7 + sum(one.requests for one in dates.queued)
        self.requests_each = each  # replication
        self.replications = replications or size.replications(each)
        self._last: tuple[Staffing, Trial] | None = None
        self._shown: tuple[Promise | None, Intervals] | None = None  # of that last staffing

    def run(self, people: Staffing | Schedule) -> Trial:
        return self.experiment.run(self.schedule(people))

    def replayed(self, real: RealRequests, staffing: Staffing) -> float | None:
        """The share on time with the requests that really came, in place of the forecast's."""
        history, days, count = real.history, self._days, self.replications
        origin = (self._demand.week_start - history.start).days // 7 - CHANGED_WEEK
        rows = np.flatnonzero(np.isin(history.minute // DAY_MINUTES, 7 * origin + days))
        requests = real.timed(rows, origin)
        customers = np.array([self._demand.customers.index(name) for name in history.customers])
        requests["customer"] = customers[requests["customer"]]
        requests = np.tile(requests, count)
        rng = generator(self._seed, Stream.PROMISE)
        fill_in(rng, requests, real, rows)
        bounds, starts = len(rows) * np.arange(count + 1), np.full(count, days[0] * DAY_MS)
        experiment = self._behind_the_queue(rng, Traces(requests, bounds, starts, len(days) * DAY_MS))
        return experiment.run(self.schedule(staffing)).share_on_time()

    def promise(self, people: Staffing | Schedule) -> Promise | None:
        """None where no request has an SLA."""
        return self._promise(self.run(people), people)

    def rescored(self, score: Score) -> Score:
        """With this week's share on time, where its dates set it apart from the long run's."""
        dates = self._dates
        if score.attainment is None or (dates.lead_days is None and not dates.has_holiday):
            return score
        trial = self._trial_of(score.staffing)
        if (share := trial.share_on_time()) is None:
            return score
        judged, late = _by_replication(trial)
        error = np.std(late - judged * (1 - share)) / judged.mean() / math.sqrt(len(judged))
        differs = abs(share - score.attainment) >= max(_LEAST_DIFFERENCE, _STANDARD_ERRORS * error)
        return replace(score, week_attainment=share) if differs or dates.has_holiday else score

    def of(self, long_run: Score) -> Scored | None:
        """The same, with this week's range and intervals. None where the long run's stand for it."""
        score = self.rescored(long_run)
        if score.week_attainment is None:
            return None
        staffing = score.staffing
        trial, experiment = self._trial_of(staffing), self.experiment
        if self._shown is None:
            counts = counted(self._system, experiment.traces, trial.times, experiment.in_window)
            on_duty = self.schedule(staffing).headcount()
            intervals = described(Simulator(self._system, self._demand), counts, on_duty)
            self._shown = (
                self._promise(trial, staffing),
                replace(intervals, attendance=self._dates.attendance),
            )
        return Scored(score, *self._shown)

    def _trial_of(self, staffing: Staffing) -> Trial:
        if self._last is None or not np.array_equal(self._last[0], staffing):
            self._last, self._shown = (staffing, self.run(staffing)), None
        return self._last[1]

    def _promise(self, trial: Trial, people: Staffing | Schedule) -> Promise | None:
        """The expectation takes the fitted effort to be right, and only the range doubts it."""
        if (expected := trial.share_on_time()) is None:
            return None
        if spread := self._uncertainty.effort_sd:
            traces = self.experiment.traces
            factors = generator(self._seed, Stream.PROMISE, 1).lognormal(
                -(spread**2) / 2, spread, len(traces)
            )
            requests = traces.requests.copy()
            requests["effort_ms"] = np.ceil(requests["effort_ms"] * factors.repeat(np.diff(traces.bounds)))
            doubted = replace(self.experiment, traces=replace(traces, requests=requests))
            trial = doubted.run(self.schedule(people))
        return promise_from(*_by_replication(trial), self._uncertainty).around(expected)

    def schedule(self, people: Staffing | Schedule) -> Schedule:
        """Without those who have a holiday off."""
        if isinstance(people, Schedule):
            return people
        schedule = Stagger(self._system, self._simulator.demand).schedule(people)
        if min(self._dates.attendance) == 1:
            return schedule
        return self._dates.attended(schedule.by_worker(), people)

    @cached_property
    def _simulator(self) -> Simulator:
        """Clocks stop for this week's holidays alone, as nobody is off on the days after it."""
        ordinary = self._demand.ordinary(self._dates)
        return Simulator(self._system, replace(ordinary, holidays_before=ordinary.week_start + timedelta(7)))

    @cached_property
    def experiment(self) -> Experiment:
        days, count = self._days, self.replications
        rng = generator(self._seed, Stream.PROMISE)
        factors = np.ones((days[-1] + 1, 24))
        factors[MONDAY : MONDAY + 7] = np.reshape(self._dates.factors, (7, 24))
        arrivals = self._simulator.sampler.draw_days(rng, np.tile(days, (count, 1)), factors[days])
        return self._behind_the_queue(rng, arrivals)

    def _behind_the_queue(self, rng: np.random.Generator, arrivals: Traces) -> Experiment:
        simulator, queue = self._simulator, self._queue()
        backlog = _with_efforts(rng, np.tile(queue, len(arrivals)), simulator)
        if len(queue) and not self._system.behaviour.finish_at_shift_end:
            _begin_some(rng, backlog, _in_hand(simulator.demand) / len(queue), simulator.demand)
        return Experiment.of(rng, simulator, arrivals, range(CHANGED_WEEK, CHANGED_WEEK + 1), backlog)

    def _queue(self) -> Requests:
        """Each keeps its own customer, and with that its place."""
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
        places = {name: place for place, name in enumerate(self._system.queues)}
        requests["complexity"] = np.repeat([places.get(one.queue or "", 0) for one in queued], counts)
        simulator.sla_table.set_deadlines(requests)
        return requests


def _by_replication(trial: Trial) -> tuple[Ints, Ints]:
    """The judged deadlines, and those of them that were missed."""
    traces = trial.experiment.traces
    replication = np.arange(len(traces)).repeat(np.diff(traces.bounds))
    return trial.experiment.deadlines_by(replication, len(traces)), trial.late_by(replication, len(traces))


def _with_efforts(rng: np.random.Generator, backlog: Requests, simulator: Simulator) -> Requests:
    """On a ladder, each request is first given a complexity from its customer's mix."""
    demand = simulator.demand
    if simulator.system.routing.is_ladder:
        mixes = demand.mix.cumsum(axis=2)[backlog["customer"], backlog["priority"], :-1]
        backlog["complexity"] = (rng.random((len(backlog), 1)) >= mixes).sum(axis=1)
    draw_efforts(rng, demand, backlog)
    return backlog


def _in_hand(demand: DemandModel) -> float:
    """The requests that are being worked on in a typical busy hour."""
    load = demand.load().sum(axis=(0, 1))
    return float(load @ load / max(load.sum(), 1e-9))


def _begin_some(rng: np.random.Generator, backlog: Requests, share: float, demand: DemandModel) -> None:
    """That share is part done. It was caught at a random moment, as long work more often is."""
    is_begun = rng.random(len(backlog)) < share
    begun, effort = backlog[is_begun], demand.effort
    draw_efforts(rng, replace(demand, effort=replace(effort, mu=effort.mu + effort.sigma**2)), begun)
    backlog["effort_ms"][is_begun] = np.ceil(begun["effort_ms"] * (1 - rng.random(len(begun))))
