"""Past weeks as they really went, and as the simulator replays them with the people who were on duty."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.effort import AssumedEffort
from sasoc_engine.demand.fit import Assumptions
from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.clock import PastClock
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Floats, Ints, ServiceSystem, Staffing
from sasoc_engine.simulation.replay import RealRequests, Replayer, allowed_minutes, is_within
from sasoc_engine.simulation.sla_table import SlaTable, class_of

Part = Literal[
    "patience", "overhead", "hold", "outside_wait", "finish_at_shift_end", "assignment", "time_on_queue"
]

RESPONSE, RESOLUTION = 0, 1  # the columns of arrays that are by kind of SLA
_past_clock = lru_cache(maxsize=4)(PastClock)


@dataclass(frozen=True, eq=False)
class Inputs:
    """The inputs of a calibration, besides the record."""

    system: ServiceSystem  # with the stated behaviour, and calendars that reach back to the record's start
    demand: DemandModel  # only for the complexities that the log lacks
    current: Staffing | None  # who was on duty, where the log does not show it
    assumed: AssumedEffort
    to_fit: frozenset[Part]  # the rest stays as it is stated
    seed: int = 0
    forecasting: Assumptions | None = None  # without them, no past week gets a forecast
    threads: int | None = None


class RealTimes:
    """The requests of some weeks, with the minutes that each was allowed and took, by kind of SLA."""

    def __init__(self, record: Record, inputs: Inputs, weeks: range) -> None:
        real = RealRequests(record.history, inputs.system, inputs.demand)
        self.rows = real.rows_of(weeks)
        requests = real.timed(self.rows, weeks.start)
        opened = record.opened[self.rows]
        is_logged = record.known[self.rows, None] & [record.has_starts, record.has_resolutions]
        self.allowed: Floats = np.where(is_logged, allowed_minutes(requests), np.nan)

        table = real.sla_table(weeks.start)
        sla_index = table.sla_index[class_of(requests)][:, RESOLUTION]
        paused = _paused_minutes(record, self.rows, table, sla_index)
        resolved = record.resolved[self.rows]
        # A request that was resolved without a logged start had been started by then.
        took = np.c_[np.fmin(record.started[self.rows], resolved), resolved - paused] - opened[:, None]
        self.took: Floats = np.where(record.abandoned[self.rows, None] | np.isnan(took), np.inf, took)
        self.age: Floats = record.known_until - opened
        self.paused: Floats = paused

    def judged(self, stretch: float = 1.0) -> Bools:
        """The requests whose deadline, times `stretch`, has passed.

        A younger request is left out even if it is resolved, as the quick ones alone would flatter the desk.
        """
        return np.asarray(stretch * self.allowed + np.c_[0 * self.paused, self.paused] <= self.age[:, None])

    def share_on_time(self) -> float | None:
        judged = self.judged()
        return float(is_within(self.took, self.allowed)[judged].mean()) if judged.any() else None


def _paused_minutes(record: Record, rows: Ints, table: SlaTable, sla_index: Ints) -> Floats:
    """How much sooner each request would have reached its end, or its age, with no hold that stops its clock.

    Only a hold's business hours stop a business clock. The record does not say when a hold was, so it is
    taken as spread evenly over the request's life.
    """
    slas = [one.sla for one in table.customer_slas]
    pauses = np.isin(sla_index, [index for index, sla in enumerate(slas) if sla.pause_on_hold])
    paused = np.nan_to_num(record.hold_minutes[rows]) * pauses
    opened = record.opened[rows]
    life = np.fmin(record.resolved[rows], record.known_until) - opened
    weeks = math.ceil(record.known_until / WEEK_MINUTES) + 1
    for calendar in {sla.clock for sla in slas if sla.clock and sla.pause_on_hold}:
        on_this_clock = np.isin(sla_index, [index for index, sla in enumerate(slas) if sla.clock == calendar])
        held = on_this_clock & (paused > 0) & (life > 0)
        running_share = (1 - paused[held] / life[held]).clip(min=0)
        clock = _past_clock(calendar, table.system.timezone, record.history.start, weeks)
        paused[held] = life[held] - clock.time_to_run(opened[held], opened[held] + life[held], running_share)
    return np.asarray(paused)


def who_was_there(record: Record, inputs: Inputs, weeks: range) -> Schedule:
    """The people of these weeks: from the log, or else as stated."""
    if duty.shows_duty(record) or inputs.current is None:
        people = duty.people_on_duty(record, inputs.system, weeks.start - 1, len(weeks) + 1)
        # The days after the log's end are taken to be like those a week before, and not to be unstaffed.
        minute = weeks.start * WEEK_MINUTES + duty.STEP_MINUTES * np.arange(len(weeks) * duty.WEEK_STEPS)
        is_known = minute < record.known_until
        people = np.where(is_known, people[:, duty.WEEK_STEPS :], people[:, : -duty.WEEK_STEPS])
    else:
        people = duty.rostered(inputs.system, inputs.current, len(weeks))
    return duty.as_schedule(people)


class PastWeeks:
    """Replays some weeks with the people who were on duty.

    A week before them warms the queues up. It starts with the requests that were really open: spare hands
    clear those that only waited on others, and a desk without spare hands keeps its backlog.
    """

    def __init__(self, record: Record, inputs: Inputs, weeks: range, effort: Effort) -> None:
        self.real = RealTimes(record, inputs, weeks)
        first_week = max(weeks.start - 1, 0)
        origin = first_week * WEEK_MINUTES
        # Later requests compete for as long as a deadline of these weeks is still running.
        until = weeks.stop * WEEK_MINUTES + min(np.nanmax(self.real.allowed, initial=0), 2 * WEEK_MINUTES)
        was_open = (record.opened < origin) & (record.is_open | (record.resolved >= origin))
        rows = np.flatnonzero(was_open | ((record.opened >= origin) & (record.opened < until)))

        simulated = range(first_week, math.ceil(min(until, record.known_until) / WEEK_MINUTES))
        requests = RealRequests(record.history, inputs.system, replace(inputs.demand, effort=effort))
        self._replayer = Replayer(requests, rows, simulated, weeks, (inputs.seed, weeks.start))
        self._past = record, inputs, simulated

    @cached_property
    def _schedule(self) -> Schedule:
        return who_was_there(*self._past)

    @property
    def effort_minutes(self) -> Floats:
        """Of the judged weeks' requests, by draw."""
        return self._replayer.effort_minutes

    def simulate(self, behaviour: Behaviour, effort_factor: float = 1.0) -> Floats:
        """The minutes that these weeks' requests took, or infinity: by draw, request and kind of SLA."""
        return self._replayer.simulate(self._schedule, behaviour, effort_factor)

    def shares_on_time(self, behaviour: Behaviour, effort_factor: float = 1.0) -> Floats:
        """Of the judged requests, by draw."""
        return self._shares(self.simulate(behaviour, effort_factor))

    def share_under(self, roster: Schedule, behaviour: Behaviour, effort_factor: float) -> float | None:
        """With that roster in every week, instead of the people who were on duty."""
        if not self.real.judged().any():
            return None
        return float(self._shares(self._replayer.simulate(roster, behaviour, effort_factor)).mean())

    def _shares(self, took: Floats) -> Floats:
        return np.asarray(is_within(took, self.real.allowed)[:, self.real.judged()].mean(axis=1))
