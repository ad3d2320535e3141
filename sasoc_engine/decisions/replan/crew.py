"""Who is at the desk in each minute of the running week and around it: the roster, absences and cover."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.request import MINUTE_MS
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Ints, ServiceSystem, Staffing
from sasoc_engine.simulation.interface import Duty
from sasoc_engine.simulation.stagger import Stagger

_WEEKS = 8  # the one before, the running one, and those in which its last requests end


class Stretch(NamedTuple):
    """Some workers of a skill, between two minutes of the running week."""

    start: int
    end: int
    skill: int
    workers: int


@dataclass(frozen=True, eq=False)
class Crew:
    """Rows are workers who come and go together."""

    usual: Bools  # by row and minute: every other week
    this_week: Bools
    staffing: Staffing  # by row and skill
    shift: Ints  # by row; -1 for cover

    @classmethod
    def rostered(cls, system: ServiceSystem, demand: DemandModel, staffing: Staffing) -> "Crew":
        places = Stagger(system, demand).timetable(staffing).by_place()
        at_desk = places.at_desk(system)
        return cls(at_desk, at_desk, places.staffing, places.shift)

    def without(self, absent: Staffing, start: int, end: int) -> "Crew":
        """The absent are spread over their cell's places, so that the breaks of the rest stay staggered."""
        this_week = self.this_week.copy()
        for shift, skill in np.argwhere(absent):
            works = this_week[:, start:end].any(axis=1)
            places = np.flatnonzero((self.shift == shift) & (self.staffing[:, skill] > 0) & works)
            count = min(absent[shift, skill], len(places))
            this_week[places[np.arange(count) * len(places) // max(count, 1)], start:end] = False
        return replace(self, this_week=this_week)

    def with_cover(self, cover: list[Stretch]) -> "Crew":
        minutes = np.arange(WEEK_MINUTES)
        at_desk = [(minutes >= one.start) & (minutes < one.end) for one in cover]
        return self.joined_by(at_desk, [(one.skill, one.workers) for one in cover])

    def joined_by(self, at_desk: list[Bools], people: list[tuple[int, int]]) -> "Crew":
        """For this week alone. `people` has the skill and the number of each row."""
        each = np.eye(self.staffing.shape[1], dtype=np.int64)
        return Crew(
            np.vstack([self.usual, np.zeros((len(people), WEEK_MINUTES), np.bool_)]),
            np.vstack([self.this_week, *at_desk]),
            np.vstack([self.staffing, *(each[skill] * workers for skill, workers in people)]),
            np.r_[self.shift, np.full(len(people), -1)],
        )

    def on_duty(self) -> Ints:
        """By minute of the running week."""
        return np.asarray(self.staffing.sum(axis=1) @ self.this_week)

    def duty(self) -> Duty:
        usual, this_week = (Duty.of_steps(week, MINUTE_MS) for week in (self.usual, self.this_week))
        weeks = [this_week if week == 1 else usual for week in range(_WEEKS)]
        change_ms = np.concatenate([one.change_ms + week * one.period_ms for week, one in enumerate(weeks)])
        return Duty(change_ms, np.vstack([one.on_duty for one in weeks]), _WEEKS * usual.period_ms)
