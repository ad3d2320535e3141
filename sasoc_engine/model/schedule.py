"""Who is at the desk when: on the system's shifts, in a past week, or with absences and cover."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sasoc_engine.model.request import MINUTE_MS
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Ints, ServiceSystem, Staffing

NO_SHIFT = -1
CHANGED_WEEK = 1  # the simulated week in which a schedule's changes apply; the one before warms the queues up
_CYCLE_WEEKS = 8  # a changed week comes again only after its last requests have ended


class Duty(NamedTuple):
    """A schedule's times, as the simulators read them. To them, each group is a shift."""

    change_ms: Ints  # the times of the period at which the shifts change; the first is zero
    on_duty: Bools  # by change and shift
    period_ms: int  # it repeats after so long

    @classmethod
    def of_steps(cls, on_duty: Bools, step_ms: int) -> "Duty":
        """From a table by shift and equal step of time."""
        changes = np.union1d([0], np.flatnonzero(np.diff(on_duty).any(axis=0)) + 1).astype(np.int64)
        return cls(changes * step_ms, np.ascontiguousarray(on_duty[:, changes].T), on_duty.shape[1] * step_ms)


class Stretch(NamedTuple):
    """Some workers of a skill, between two minutes of a week."""

    start: int
    end: int
    skill: int
    workers: int


@dataclass(frozen=True, eq=False)
class Schedule:
    """Workers in groups. A group has one skill, and its workers come and go together.

    The usual times repeat. Absences and cover change one week alone, in a schedule of a week's minutes.
    """

    staffing: Staffing  # by group and skill
    shift: Ints  # by group, or NO_SHIFT
    usual: Bools  # whether it is at the desk, by group and step of time
    step_minutes: int = 1
    # Each row is a break: its group, its start in minutes after Monday 00:00, and its minutes.
    breaks: Ints = field(default_factory=lambda: np.empty((0, 3), np.int64))
    changed: Bools | None = None  # it replaces `usual` in CHANGED_WEEK
    back_at: Ints | None = None  # by group: the minute of the week after it, up to which an absence lasts

    @classmethod
    def on_shifts(cls, system: ServiceSystem, staffing: Staffing, shift: Ints, breaks: Ints) -> "Schedule":
        """Each group works its shift, less its breaks."""
        at_desk = system.duty()[shift]
        group, start, minutes = breaks.T
        into_break = np.arange(minutes.sum()) - (minutes.cumsum() - minutes).repeat(minutes)
        at_desk[group.repeat(minutes), (start.repeat(minutes) + into_break) % WEEK_MINUTES] = False
        return cls(staffing, shift, at_desk, breaks=breaks)

    @classmethod
    def of_headcounts(cls, workers: Ints, step_minutes: int) -> "Schedule":
        """From the workers by skill and step. A skill's nth worker is there whenever it has n or more."""
        most = np.maximum(workers.max(axis=1), 1)
        at_desk = np.concatenate([row > np.arange(n)[:, None] for row, n in zip(workers, most, strict=True)])
        staffing = np.eye(len(workers), dtype=np.int64).repeat(most, axis=0)
        return cls(staffing, np.full(len(staffing), NO_SHIFT), at_desk, step_minutes)

    @property
    def at_desk(self) -> Bools:
        """By group and step, with any changes."""
        return self.usual if self.changed is None else self.changed

    def headcount(self) -> Ints:
        """The workers at the desk by step, with any changes."""
        return np.asarray(self.staffing.sum(axis=1) @ self.at_desk)

    @cached_property
    def duty(self) -> Duty:
        step_ms = self.step_minutes * MINUTE_MS
        usual = Duty.of_steps(self.usual, step_ms)
        if self.changed is None:
            return usual
        weeks = [usual] * _CYCLE_WEEKS
        weeks[CHANGED_WEEK] = Duty.of_steps(self.changed, step_ms)
        if self.back_at is not None:
            back_at = np.pad(self.back_at, (0, len(self.usual) - len(self.back_at)))
            is_back = np.arange(WEEK_MINUTES) >= back_at[:, None]
            weeks[CHANGED_WEEK + 1] = Duty.of_steps(self.usual & is_back, step_ms)
        change_ms = np.concatenate([one.change_ms + week * one.period_ms for week, one in enumerate(weeks)])
        return Duty(change_ms, np.vstack([one.on_duty for one in weeks]), _CYCLE_WEEKS * usual.period_ms)

    def by_worker(self) -> "Schedule":
        """The usual times, with a group for each worker."""
        sizes = self.staffing.sum(axis=1)
        firsts = sizes.cumsum() - sizes
        rows = [[firsts[group] + one, *when] for group, *when in self.breaks for one in range(sizes[group])]
        breaks = np.array(sorted(rows), np.int64).reshape(-1, 3)
        group = np.arange(len(sizes)).repeat(sizes)
        staffing = np.sign(self.staffing)[group]
        return Schedule(staffing, self.shift[group], self.usual[group], self.step_minutes, breaks)

    def without(self, absent: Staffing, start: int, end: int) -> "Schedule":
        """So many groups of each shift and skill are away, which in a schedule `by_worker` are workers.

        They are spread over their cell, so that the breaks of the rest stay staggered. `end` may lie in the
        week after.
        """
        changed = self.at_desk.copy()
        back_at = np.zeros(len(changed), np.int64) if self.back_at is None else self.back_at.copy()
        for shift, skill in np.argwhere(absent):
            works = changed[:, start:end].any(axis=1)
            groups = np.flatnonzero((self.shift == shift) & (self.staffing[:, skill] > 0) & works)
            count = min(absent[shift, skill], len(groups))
            away = groups[np.arange(count) * len(groups) // max(count, 1)]
            changed[away, start:end] = False
            back_at[away] = max(end - WEEK_MINUTES, 0)
        return replace(self, changed=changed, back_at=back_at if back_at.any() else None)

    def with_cover(self, cover: Sequence[Stretch]) -> "Schedule":
        minutes = np.arange(WEEK_MINUTES)
        at_desk = [(minutes >= one.start) & (minutes < one.end) for one in cover]
        return self.joined_by(at_desk, [(one.skill, one.workers) for one in cover])

    def joined_by(self, at_desk: Sequence[Bools], groups: Sequence[tuple[int, int]]) -> "Schedule":
        """These groups come for the changed week alone. Each is a skill and a number of workers."""
        each = np.eye(self.staffing.shape[1], dtype=np.int64)
        return replace(
            self,
            staffing=np.vstack([self.staffing, *(each[skill] * workers for skill, workers in groups)]),
            shift=np.r_[self.shift, np.full(len(groups), NO_SHIFT)],
            usual=np.vstack([self.usual, np.zeros((len(groups), WEEK_MINUTES), np.bool_)]),
            changed=np.vstack([self.at_desk, *at_desk]),
        )
