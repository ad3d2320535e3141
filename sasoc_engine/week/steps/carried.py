"""The real desk's last weeks: the work that came, the hours that were paid, and how many were on time.

Work that the log did not record is counted at the model's mean effort, and so is the planned week's. An
error in that effort cancels when the two are compared.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.past import Inputs, RealTimes
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES, Bools, Floats, Ints
from sasoc_engine.simulation.replay import RealRequests, is_within

SPELL_WEEKS = 3  # a load counts as carried once it has lasted so long; one week can borrow from the next

_MOST_WEEKS = 13
_LUCK = 2  # standard errors
_SLIGHT = 0.02  # as a share on time; late requests come in bunches, so chance is more than binomial


@dataclass(frozen=True, eq=False)
class Weeks:
    """Some weeks in a row, oldest first. They hold sums alone, and no request or person."""

    arrived_hours: Floats
    finished_hours: Floats
    paid_hours: Floats
    judged: Floats  # requests, by week and SLA
    on_time: Floats
    targets: Floats  # by SLA

    @classmethod
    def none(cls) -> "Weeks":
        nothing = np.empty(0)
        return cls(nothing, nothing, nothing, np.empty((0, 0)), np.empty((0, 0)), nothing)

    def __len__(self) -> int:
        return len(self.paid_hours)

    def __getitem__(self, weeks: slice | Bools) -> "Weeks":
        by_week = self.arrived_hours, self.finished_hours, self.paid_hours, self.judged, self.on_time
        arrived, finished, paid, judged, on_time = (column[weeks] for column in by_week)
        return Weeks(arrived, finished, paid, judged, on_time, self.targets)

    def near(self, load: float, within: float) -> "Weeks":
        """Those whose load is within that share of this one."""
        return self[abs(self.arrived_hours / self.paid_hours - load) <= within * load]

    @property
    def load(self) -> float:
        """The work for each paid hour."""
        return float(self.arrived_hours.sum() / self.paid_hours.sum())

    @property
    def carried_load(self) -> float:
        """The same, without work that only joined a growing backlog."""
        return float(min(self.arrived_hours.sum(), self.finished_hours.sum()) / self.paid_hours.sum())

    @property
    def peak_load(self) -> float:
        return float((self.arrived_hours / self.paid_hours).max())

    @property
    def share(self) -> float:
        return float(self.on_time.sum() / max(self.judged.sum(), 1))

    @property
    def target(self) -> float:
        return float(self.judged.sum(axis=0) @ self.targets / max(self.judged.sum(), 1))

    @property
    def room(self) -> float:
        """The unused share of the lateness that the targets allow: one where all were on time."""
        return max(self.share - self.target, 0) / max(1 - self.target, 1e-9)

    @property
    def met_targets(self) -> bool:
        """Over all requests, with no SLA clearly missed."""
        return bool(self.judged.any()) and self.share >= self.target and not self.clearly_missed

    @property
    def met_each_target(self) -> bool:
        return bool((self.on_time.sum(axis=0) >= self.targets * self.judged.sum(axis=0)).all())

    @property
    def clearly_missed(self) -> bool:
        """Whether some SLA, or all of them together, fell short by more than chance explains."""
        judged = self.judged.sum(axis=0)
        short = self.targets * judged - self.on_time.sum(axis=0) - _SLIGHT * judged
        variance = judged * self.targets * (1 - self.targets)
        # One late request more is always chance, which the normal law understates for a small SLA.
        is_alone = short > (_LUCK + 1) * np.sqrt(variance) + 1
        return bool(is_alone.any() or short.sum() > _LUCK * math.sqrt(variance.sum()) + 1)


def past_weeks(
    record: Record, inputs: Inputs, demand: DemandModel, stated_hours: Mapping[date, float]
) -> Weeks:
    """The weeks that end on the log's last midnight. There are none where outcomes or people are unknown.

    `stated_hours` has the hours of `current` on the dates of earlier runs, for a log without agents.
    """
    end = int(record.known_until // DAY_MINUTES) * DAY_MINUTES
    count = min(int((end - record.opened.min() + DAY_MINUTES) // WEEK_MINUTES), _MOST_WEEKS)
    edges = end + WEEK_MINUTES * np.arange(-count, 1)
    paid = (
        _logged_hours(record, inputs, edges)
        if duty.shows_duty(record)
        else _stated_hours(record, inputs, edges, stated_hours)
    )

    hours = _effort_minutes(record, demand) / 60
    arrived = np.histogram(record.opened, edges, weights=hours)[0]
    # A request whose end the log does not tell is taken to have ended in time.
    ended = np.where(record.is_open, np.inf, np.fmax(record.resolved, record.opened))
    finished = np.histogram(ended, edges, weights=hours)[0]
    weeks = Weeks(arrived, finished, paid, *_outcomes(record, inputs, edges))

    unknown = np.flatnonzero(~(paid > 0))
    weeks = weeks[unknown[-1] + 1 :] if len(unknown) else weeks
    return weeks if weeks.judged.any() else Weeks.none()


def _logged_hours(record: Record, inputs: Inputs, edges: Ints) -> Floats:
    first_week = int(edges[0] // WEEK_MINUTES)
    people = duty.people_paid(record, inputs.system, first_week, len(edges)).sum(axis=0)
    minutes = first_week * WEEK_MINUTES + duty.STEP_MINUTES * (np.arange(len(people)) + 0.5)
    return np.asarray(np.histogram(minutes, edges, weights=people)[0] * duty.STEP_MINUTES / 60)


def _stated_hours(record: Record, inputs: Inputs, edges: Ints, earlier: Mapping[date, float]) -> Floats:
    """What a run was told stands for the spell before it. Of older weeks the people are unknown."""
    hours = np.zeros(len(edges) - 1)
    if inputs.current is None:
        return hours
    ends = np.array([record.history.start + timedelta(minutes=int(edge)) for edge in edges[1:]])
    stated = {**earlier, **dict.fromkeys(ends[-1:], inputs.system.paid_hours(inputs.current))}
    for day in sorted(stated, reverse=True):
        hours[(ends <= day) & (ends > day - timedelta(weeks=SPELL_WEEKS))] = stated[day]
    return hours


def _effort_minutes(record: Record, demand: DemandModel) -> Floats:
    history = record.history
    means = demand.effort.mean_minutes
    by_priority = (means * demand.mix_by_priority()).sum(axis=1)
    usual = np.where(
        history.complexity >= 0, means[history.priority, history.complexity], by_priority[history.priority]
    )
    return np.where(history.effort_minutes > 0, history.effort_minutes, usual)


def _outcomes(record: Record, inputs: Inputs, edges: Ints) -> tuple[Floats, Floats, Floats]:
    """The judged requests and those on time, by week and SLA, and each SLA's target."""
    history = record.history
    first_week = max(int(edges[0] // WEEK_MINUTES), 0)
    real = RealTimes(record, inputs, range(first_week, math.ceil(record.known_until / WEEK_MINUTES)))
    table = RealRequests(history, inputs.system, inputs.demand).sla_table(first_week)
    slas = table.sla_index[
        history.customer[real.rows], history.priority[real.rows], history.complexity[real.rows].clip(min=0)
    ]
    week = np.broadcast_to(
        edges.searchsorted(record.opened[real.rows], side="right")[:, None] - 1, slas.shape
    )
    is_judged = real.judged() & (week >= 0) & (week < len(edges) - 1)
    judged, on_time = np.zeros((2, len(edges) - 1, len(table.targets)))
    np.add.at(judged, (week[is_judged], slas[is_judged]), 1)
    np.add.at(on_time, (week[is_judged], slas[is_judged]), is_within(real.took, real.allowed)[is_judged])
    return judged, on_time, table.targets
