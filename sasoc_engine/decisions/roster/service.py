"""The service that a roster gives: each week simulated as dated, beside its plan, on the same requests."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from sasoc_engine.decisions.roster.covers import gaps_of
from sasoc_engine.decisions.roster.horizon import Horizon, places
from sasoc_engine.decisions.roster.lateness import Counts, Floors, Sample, dated_week
from sasoc_engine.decisions.roster.team import Team
from sasoc_engine.decisions.roster.timetable import Timetable
from sasoc_engine.model.system import Floats, Ints
from sasoc_engine.simulation.replications import Simulator, Stream, generator

_ENOUGH_WEEKS = 400  # in all; a large desk's are drawn in blocks, for the memory's sake
_MOST_BLOCKS = 24


@dataclass(frozen=True)
class DayOfService:
    """Of the requests that arrive on it. Late ones are counted for each deadline."""

    date: date
    requests: float
    abandoned: float
    deadlines: float
    late: float
    late_as_planned: float
    late_with_overtime: float  # that fills the gaps
    under_floor: bool  # the day, or one of its hours
    paid_hours: float  # of the shifts that start on it
    cost: float


@dataclass(frozen=True, eq=False)
class Service:
    days: tuple[DayOfService, ...]
    gaps: Ints  # by day, shift and skill


def service_of(horizon: Horizon, team: Team, rows: Ints, seed: int, threads: int | None = None) -> Service:
    counts = horizon.headcounts(rows, team.skills)
    gaps = gaps_of(horizon, counts)
    overtime, its_skills = places(gaps)
    timetables = [Timetable(horizon, rows, team.skills), Timetable(horizon, *places(horizon.need))]
    if gaps.any():
        timetables.append(Timetable(horizon, np.vstack([rows, overtime]), np.r_[team.skills, its_skills]))
    hours = (counts.sum(axis=2) * horizon.minutes).sum(axis=1) / 60
    costs = (counts * horizon.wages).sum(axis=(1, 2)) + _overtime_pay(horizon, team, rows)

    days = []
    for week, dated in enumerate(horizon.weeks):
        simulator = Simulator(dated.system, dated.demand, threads)
        own, planned, *filled = _simulated(horizon, week, simulator, timetables, seed)
        floors = Floors(simulator)
        # Less than one request a week under a floor is within the sample's noise.
        missed = floors.days[floors.excess(own.late, own.deadlines) >= 1]
        tables = own.deadlines, own.late, planned.late, (filled or [own])[0].late
        figures = np.array(
            [
                own.requests,
                own.abandoned,
                *(one.sum(axis=(0, 2)).reshape(-1, 24).sum(axis=1)[:7] for one in tables),
            ]
        )
        for weekday, day in enumerate(range(7 * week, 7 * week + 7)):
            values: list[Any] = [
                *figures[:, weekday].tolist(),
                weekday in missed,
                float(hours[day]),
                float(costs[day]),
            ]
            days.append(DayOfService(horizon.dates[day], *values))
    return Service(tuple(days), gaps)


def _simulated(
    horizon: Horizon, week: int, simulator: Simulator, timetables: list[Timetable], seed: int
) -> list[Counts]:
    dated = horizon.weeks[week]
    blocks = min(_ENOUGH_WEEKS / dated_week(dated, seed).replications, _MOST_BLOCKS) / len(horizon.weeks)
    seeds = generator(seed, Stream.SCORE, dated.demand.week_start.toordinal()).integers(
        2**62, size=math.ceil(blocks)
    )
    schedules = [timetable.schedule(week) for timetable in timetables]

    def block(seed: int) -> list[Counts]:
        return list(map(Sample(dated, simulator, seed).counts, schedules))

    by_schedule = zip(*simulator.pool.map(block, seeds.tolist()), strict=True)
    return [Counts(*(np.mean(field, axis=0) for field in zip(*parts, strict=True))) for parts in by_schedule]


def _overtime_pay(horizon: Horizon, team: Team, rows: Ints) -> Floats:
    """By day: the premium on the hours beyond a contract, which are the last of their week."""
    days, works = np.arange(rows.shape[1]), rows >= 0
    minutes = horizon.minutes[days, rows] * works
    contracts = np.array([member.minutes for member in team.members])[:, None]
    beyond = (minutes.reshape(len(rows), -1, 7).cumsum(axis=2).reshape(rows.shape) - contracts).clip(
        0, minutes
    )
    wages = horizon.wages[days, rows, team.skills[:, None]]
    return np.asarray((team.overtime_cost - 1) * (wages * beyond / minutes.clip(min=1)).sum(axis=0))
