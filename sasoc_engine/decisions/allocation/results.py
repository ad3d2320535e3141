"""What an allocation hands back. Shares are fractions."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from sasoc_engine.decisions.allocation.training import Lesson
from sasoc_engine.model.findings import Finding
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import ServiceSystem


@dataclass(frozen=True, eq=False)
class Allocated:
    """One team's share. Its scores come from traces that had no part in choosing it."""

    system: ServiceSystem
    score: Score
    current: Score | None
    curve: tuple[Score, ...]  # with fewer people and more, the fewest first
    current_attainment: float | None  # as the work is done today, which for merged teams is apart


@dataclass(frozen=True)
class Move:
    """People who change teams, and what that does to each team's share on time."""

    source: str
    destination: str
    workers: int
    gained: float
    lost: float


@dataclass(frozen=True, eq=False)
class Allocation:
    teams: tuple[Allocated, ...]
    moves: tuple[Move, ...]  # the most useful first
    findings: tuple[Finding, ...]
    lessons: tuple[Lesson, ...] = ()

    @property
    def workers(self) -> int:
        return sum(team.score.workers for team in self.teams)

    @property
    def cost(self) -> float:
        return sum(team.score.cost for team in self.teams)

    @property
    def attainment(self) -> float | None:
        return pooled_attainment(team.score for team in self.teams)

    @property
    def current_attainment(self) -> float | None:
        if len(self.teams) == 1:
            return self.teams[0].current_attainment
        known = [team.current for team in self.teams if team.current]
        return pooled_attainment(known) if len(known) == len(self.teams) else None

    def instead_of(self, apart: "Allocation") -> "Allocation":
        """A merged team does not exist today, so today's service is that of the teams apart."""
        [team] = self.teams
        return replace(self, teams=(replace(team, current_attainment=apart.current_attainment),))


def pooled_attainment(scores: Iterable[Score]) -> float | None:
    shares = [(score.attainment or 0, score.monthly_requests) for score in scores]
    requests = sum(count for _, count in shares)
    return sum(share * count for share, count in shares) / requests if requests else None
