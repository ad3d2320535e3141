"""The most that each measure may be, and when replications show that it is met."""

import copy

import numpy as np

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Bools, Floats
from sasoc_engine.simulation.measure_kinds import UNLIMITED
from sasoc_engine.simulation.measures import Z_95, Measures
from sasoc_engine.simulation.stats import ReplicationStats


class Constraints:
    """Arrays are by column of the measures."""

    def __init__(self, measures: Measures) -> None:
        self._measures = measures
        self.allowed = measures.by_column(lambda kind: kind.limit)
        self._tolerance = measures.by_column(lambda kind: kind.tolerance)

        firsts = np.arange(measures.count)
        for kind in measures.kinds:
            if kind.groups is not None:
                firsts[kind.columns] = kind.first_column + kind.groups
        self._groups, group_of, sizes = np.unique(firsts, return_inverse=True, return_counts=True)
        self.group_sizes = sizes[group_of]

    def standing(self, column: int, share: float) -> Finding:
        """Where one measure stands against its limit."""
        kind = self._measures.kind_of(column)
        return kind.standing(column - kind.first_column, share, self.allowed[column])

    def allowing(self, allowed: Floats) -> "Constraints":
        other = copy.copy(self)
        other.allowed = allowed
        return other

    def margins(self, shares: Floats) -> Floats:
        """By how much each measure is over what it may be. Zero or less where it is met."""
        return np.where(self.allowed < UNLIMITED, shares - self.allowed, -1.0)

    def group_margins(self, shares: Floats) -> Floats:
        """The worst margin of each group."""
        return np.asarray(np.maximum.reduceat(self.margins(shares), self._groups))

    def worst_of_groups(self, shares: Floats) -> list[int]:
        """The measure with the worst margin of each group, worst first."""
        margins = self.margins(shares)
        groups = zip(self._groups, np.split(margins, self._groups[1:]), strict=True)
        return sorted((int(first + group.argmax()) for first, group in groups), key=lambda one: -margins[one])

    def shortfall(self, shares: Floats) -> float:
        """The groups' margins above zero, summed."""
        return float(self.group_margins(shares).clip(min=0).sum())

    def verified(self, stats: ReplicationStats, z: float = Z_95) -> Bools:
        """Whether each estimate is within its limit, with its confidence bound inside the tolerance."""
        _, high = self._measures.bounds(stats, z)
        return (self.margins(stats.shares) <= 0) & (self.margins(high) <= self._tolerance)

    def is_clear(self, stats: ReplicationStats, z: float) -> bool:
        """Whether all are met, or one is missed, by so many standard errors."""
        low, high = self._measures.bounds(stats, z)
        return self.shortfall(low) > 0 or self.shortfall(high) == 0

    def refuted(self, stats: ReplicationStats) -> Bools:
        """Whether each constraint is missed by more than sampling error explains."""
        low, _ = self._measures.bounds(stats)
        return self.margins(low) > 0
