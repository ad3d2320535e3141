"""What there is to share out, as linear rules on the cells of all the teams."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from sasoc_engine.model.limits import Rows
from sasoc_engine.model.system import Floats, Ints, ServiceSystem, Staffing
from sasoc_engine.simulation.replications import Simulator

_FULL_TIME = 0.75  # of a contract's hours, at least
_WORKING_DAYS = 5


@dataclass(frozen=True, eq=False)
class Team:
    simulator: Simulator
    today: Staffing | None
    least_hours: float = 0.0  # paid; with fewer, it would go beyond the load that the real desk has carried

    @property
    def system(self) -> ServiceSystem:
        return self.simulator.system


@dataclass(frozen=True)
class Pool:
    """So many workers, or so much money a week, or with neither, today's people."""

    workers: int | None = None
    budget: float | None = None
    learners: int = 0  # so many may learn one more queue

    @property
    def is_todays(self) -> bool:
        return self.workers is None and self.budget is None

    def caps(self, teams: Sequence[Team]) -> Rows:
        """Nothing is used that there is not."""
        if self.budget is not None:
            return _at_most(flat([team.system.cell_costs() for team in teams])[None], [self.budget])
        skills, today = _skills(teams), _today(teams)
        held = _held(teams)
        by_day = np.vstack([skills * day for day in held])
        people = _at_most(by_day, np.tile((skills * today @ held.T).max(axis=1), len(held)))
        if self.workers is None:
            hours = skills * flat([_hours_open_to(team.system) for team in teams])
            return Rows.stacked(people, _at_most(hours, hours @ today))
        uses = held if len(held) == 1 else np.r_[held, _weeks(teams)[None]]
        total = _at_most(uses, [self.workers] * len(uses))
        return (
            total if self.workers > (held @ today).max() or not today.any() else Rows.stacked(total, people)
        )

    def places_for_all(self, teams: Sequence[Team]) -> Rows:
        """Everybody has a place, and keeps their skill."""
        skills = _skills(teams) * _weeks(teams)
        today = _today(teams)
        if self.budget is not None:
            return Rows(skills[:0], np.empty(0))
        if self.workers is None:
            return Rows(skills, skills @ today)
        total = Rows(skills.sum(axis=0, keepdims=True), np.array([self.workers], np.float64))
        has_more = self.workers > (_held(teams) @ today).max()
        return Rows.stacked(total, Rows(skills, skills @ today)) if has_more else total

    def unplaced(self, teams: Sequence[Team], staffings: Sequence[Staffing]) -> int:
        """The people for whom these staffings have no place."""
        if self.budget is not None:
            return 0
        weeks = _weeks(teams)
        return round(float((self.workers or weeks @ _today(teams)) - weeks @ flat(staffings)))


def within_evidence(teams: Sequence[Team]) -> Rows:
    hours = [team.system.shift_hours.repeat(len(team.system.skills)) for team in teams]
    return Rows(block_diag(*hours), np.array([team.least_hours for team in teams]))


def share_of(rows: Rows, staffings: Sequence[Staffing], team: int) -> Rows:
    """The rules for one team, while the others keep their staffings."""
    first = sum(staffing.size for staffing in staffings[:team])
    own = rows.weights[:, first : first + staffings[team].size]
    least = rows.least - rows.weights @ flat(staffings) + own @ staffings[team].ravel()
    concerns_it = own.any(axis=1)
    return Rows(own[concerns_it], least[concerns_it])


def flat(tables: Sequence[Floats | Ints]) -> Floats:
    return np.concatenate([table.ravel() for table in tables], dtype=np.float64)


def _at_most(uses: Floats, most: Floats | list[float]) -> Rows:
    return Rows(-uses, -np.array(most, np.float64))


def _today(teams: Sequence[Team]) -> Floats:
    """Nobody, unless the people of every team are known."""
    known = [team.today for team in teams if team.today is not None]
    return flat(known if len(known) == len(teams) else [np.zeros(team.system.shape) for team in teams])


def _skills(teams: Sequence[Team]) -> Floats:
    """By skill and cell. Teams share a skill where they give it the same name."""
    of_cell = [skill for team in teams for _ in team.system.shifts for skill in team.system.skills]
    return np.equal.outer(list(dict.fromkeys(of_cell)), of_cell).astype(np.float64)


def _held(teams: Sequence[Team]) -> Floats:
    """By day and cell: whether a place takes a person. It has one row unless some places go by day."""
    held = [team.system.held_on().repeat(len(team.system.skills), axis=1) for team in teams]
    days = max(map(len, held))
    return np.hstack([np.broadcast_to(one, (days, one.shape[1])) for one in held], dtype=np.float64)


def _weeks(teams: Sequence[Team]) -> Floats:
    """By cell: the share of a person's working week that a place is."""
    shares = [1 / _WORKING_DAYS if shift.day else 1 for team in teams for shift in team.system.shifts]
    return np.repeat(shares, [len(team.system.skills) for team in teams for _ in team.system.shifts])


def _hours_open_to(system: ServiceSystem) -> Floats:
    """By cell. A full-timer may work any shift within the contract, and a part-time place keeps its hours."""
    hours = system.shift_hours
    is_full_time = hours >= _FULL_TIME * system.contract_hours
    return np.where(is_full_time, hours.clip(min=system.contract_hours), hours).repeat(len(system.skills))
