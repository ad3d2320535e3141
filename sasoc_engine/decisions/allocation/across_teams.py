"""Moves people or money from team to team, for as long as the service of all clearly gains.

A team's service depends on its own staffing alone. So each team's changes are simulated once, and every
pair of changes is then judged by a sum.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from sasoc_engine.decisions.allocation.pool import Team, flat
from sasoc_engine.decisions.allocation.service import Service, losses
from sasoc_engine.model.limits import Rows, StaffingLimits
from sasoc_engine.model.rounding import scaled
from sasoc_engine.model.system import Ints, Staffing
from sasoc_engine.simulation.replications import Replications, Stream

_LOOKS = (2, 16)  # blocks: to rank a change, and to confirm it
_MOST_MOVES = 200


class _Changes:
    """One team's staffing, first, and the staffings that it could change to."""

    def __init__(self, team: Team, sample: Replications, staffing: Staffing) -> None:
        self._simulator = team.simulator
        self._sample = sample
        changed = np.unique(staffing + _steps(staffing), axis=0)
        self.staffings = np.r_[[staffing], changed[StaffingLimits(team.system).admits(changed)]]
        self.changes = (self.staffings - staffing).reshape(len(self.staffings), -1)
        self.is_confirmed = np.zeros(len(self.staffings), np.bool_)
        self.services = np.zeros((len(self.staffings), len(Service._fields)))
        self._control = sample.stats(staffing, _LOOKS[-1])
        self._judge(np.arange(len(self.staffings)), _LOOKS[0])

    def confirm(self, option: int) -> None:
        self._judge(np.array([option]), _LOOKS[-1])

    def _judge(self, options: Ints, blocks: int) -> None:
        runs = self._sample.compare(list(self.staffings[options]), blocks)
        for option, stats in zip(options, runs, strict=True):
            shares, _ = stats.with_control_variate(self._control)
            self.services[option] = Service.of(self._simulator, stats, shares.clip(max=1))
            self.is_confirmed[option] = len(stats) >= len(self._control)


def exchange(teams: Sequence[Team], staffings: Sequence[Staffing], rows: Rows, seed: int) -> list[Staffing]:
    samples = [Replications(team.simulator, seed, Stream.EVIDENCE) for team in teams]
    options = [_Changes(*one) for one in zip(teams, samples, staffings, strict=True)]
    for _ in range(_MOST_MOVES):
        for team, option in (move := _best_move(options, rows)).items():
            options[team] = _Changes(teams[team], samples[team], options[team].staffings[option])
        if not move:
            break
    return [one.staffings[0] for one in options]


def _best_move(options: list[_Changes], rows: Rows) -> dict[int, int]:
    """The new option of each team that changes. It is empty where no move is a clear gain."""
    while True:
        move, after = _most_promising(options, rows)
        doubted = [(team, option) for team, option in move.items() if not options[team].is_confirmed[option]]
        if not after.clearly_beats(Service.together(Service(*one.services[0]) for one in options)):
            return {}
        if not doubted:
            return move
        for team, option in doubted:
            options[team].confirm(option)


def _most_promising(options: list[_Changes], rows: Rows) -> tuple[dict[int, int], Service]:
    now = np.sum([one.services[0] for one in options], axis=0)
    room = rows.weights @ flat([one.staffings[0] for one in options]) - rows.least
    ends = np.cumsum([one.changes.shape[1] for one in options])
    weights = np.split(rows.weights, ends[:-1], axis=1)
    uses = [one.changes @ own.T for one, own in zip(options, weights, strict=True)]
    gains = [one.services - one.services[0] for one in options]

    best: tuple[dict[int, int], Service] = {}, Service(*now)
    for one, other in itertools.combinations(range(len(options)), 2):
        is_allowed = (room + uses[one][:, None] + uses[other] >= -1e-7).all(axis=2)
        after = (now + gains[one][:, None] + gains[other]).clip(min=0)
        pair = np.unravel_index(np.where(is_allowed, losses(after), np.inf).argmin(), is_allowed.shape)
        if (service := Service(*after[pair])).loss < best[1].loss:
            best = (
                {team: int(option) for team, option in zip((one, other), pair, strict=True) if option},
                service,
            )
    return best


def _steps(staffing: Staffing) -> Ints:
    """One worker more or fewer in a cell, or several of a skill: deep in overload, one alone does nothing."""
    each = np.eye(staffing.size, dtype=np.int64).reshape(-1, *staffing.shape)
    steps = [*each, *-each]
    by_shift = staffing.sum(axis=1, keepdims=True) + 1e-3
    for skill in np.eye(staffing.shape[1]):
        own = staffing * skill
        for workers in 2 ** np.arange(1, max(int(staffing.sum()), 8).bit_length()):
            steps.append(scaled(by_shift * skill, workers / by_shift.sum()))
            if workers <= own.sum():
                steps.append(-scaled(own, workers / own.sum()))
    return np.array(steps)
