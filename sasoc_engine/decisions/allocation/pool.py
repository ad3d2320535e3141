"""What there is to share out, as linear rules on the cells of all the teams."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from sasoc_engine.model.limits import Rows
from sasoc_engine.model.system import Floats, Ints, ServiceSystem, Staffing
from sasoc_engine.simulation.replications import Simulator

_FULL_TIME = 0.75  # of a contract's hours, at least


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

    @property
    def is_todays(self) -> bool:
        return self.workers is None and self.budget is None

    def caps(self, teams: Sequence[Team]) -> Rows:
        """Nothing is used that there is not."""
        if self.budget is not None:
            return _at_most(flat([team.system.cell_costs() for team in teams])[None], [self.budget])
        skills = _skills(teams)
        today = _today(teams)
        if self.workers is None:
            uses = np.r_[skills, skills * flat([_hours_open_to(team.system) for team in teams])]
            return _at_most(uses, uses @ today)
        total = _at_most(skills.sum(axis=0, keepdims=True), [self.workers])
        if not today.any() or self.workers > today.sum():
            return total
        return Rows.stacked(total, _at_most(skills, skills @ today))

    def places_for_all(self, teams: Sequence[Team]) -> Rows:
        """Everybody has a place, and keeps their skill."""
        skills = _skills(teams)
        today = _today(teams)
        if self.budget is not None:
            return Rows(skills[:0], np.empty(0))
        if self.workers is None:
            return Rows(skills, skills @ today)
        total = Rows(skills.sum(axis=0, keepdims=True), np.array([self.workers], np.float64))
        return Rows.stacked(total, Rows(skills, skills @ today)) if self.workers > today.sum() else total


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


def _hours_open_to(system: ServiceSystem) -> Floats:
    """By cell. A full-timer may work any shift within the contract, and a part-time place keeps its hours."""
    hours = system.shift_hours
    is_full_time = hours >= _FULL_TIME * system.contract_hours
    return np.where(is_full_time, hours.clip(min=system.contract_hours), hours).repeat(len(system.skills))
