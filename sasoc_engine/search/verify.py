"""Judges a staffing on traces that had no part in choosing it, and has it repaired if it fails."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sasoc_engine.model.system import Staffing
from sasoc_engine.search.params import RACE, REFINEMENT, VERIFICATION
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.refine import Refinement
from sasoc_engine.simulation.replications import Replications, Stream
from sasoc_engine.simulation.stats import ReplicationStats


@dataclass(frozen=True, eq=False)
class Verdict:
    stats: ReplicationStats  # never publish them: figures that passed a test are biased in its favour
    is_feasible: bool
    failures: tuple[ReplicationStats, ...]  # of the staffings that failed before this repair, in order
    problem: Problem
    refinement: Refinement | None  # the search that would repair it

    @property
    def staffing(self) -> Staffing:
        return self.stats.staffing


class Verifier:
    """Verifies and scores staffings, each time on a new stream of traces."""

    def __init__(self) -> None:
        self._stream = int(Stream.VERIFY)

    def verify(
        self,
        problem: Problem,
        staffing: Staffing,
        refinement: Refinement | None = None,
        failures: tuple[ReplicationStats, ...] = (),
    ) -> Verdict:
        """The verdict on this staffing, or on a repair of it by the refinement that found it."""
        sample = self._fresh(problem)
        stats = _look(problem, sample, staffing)
        verdict = Verdict(stats, _passes(problem, stats), failures, problem, refinement)
        if verdict.is_feasible:
            return verdict
        if repaired := self._repaired(verdict, stats):
            return repaired
        # No other staffing is feasible, so this one need not have room to spare.
        stats = _settle(problem, sample, staffing)
        return Verdict(stats, bool(problem.constraints.verified(stats).all()), failures, problem, refinement)

    def score(self, verdict: Verdict) -> tuple[Verdict, ReplicationStats]:
        """The figures to publish: one look at new traces, their number fixed beforehand.

        The clearance makes it rare that they miss a limit. Where they do, the verdict cannot stand beside
        them, and the staffing is repaired after all.
        """
        while True:
            stats = self._fresh(verdict.problem).stats(verdict.staffing, _score_blocks(verdict))
            if not verdict.is_feasible or verdict.problem.constraints.shortfall(stats.shares) == 0:
                return verdict, stats
            repaired = self._repaired(verdict, stats)
            if repaired is None:
                return verdict, stats
            verdict = repaired

    def _repaired(self, verdict: Verdict, failure: ReplicationStats) -> Verdict | None:
        if len(verdict.failures) == len(VERIFICATION.repair_clearances):
            return None
        refinement = verdict.refinement or Refinement(verdict.problem, [verdict.staffing])
        repaired = refinement.repair(failure, VERIFICATION.repair_clearances[len(verdict.failures)])
        if not repaired.is_feasible:
            return None
        return self.verify(verdict.problem, repaired.staffing, refinement, (*verdict.failures, failure))

    def _fresh(self, problem: Problem) -> Replications:
        self._stream += 1
        return Replications(problem.simulator, problem.settings.seed, self._stream - 1)


def _passes(problem: Problem, stats: ReplicationStats) -> bool:
    return _has_clearance(problem, stats) and bool(problem.constraints.verified(stats).all())


def _has_clearance(problem: Problem, stats: ReplicationStats) -> bool:
    return problem.constraints.shortfall(stats.shares + REFINEMENT.clearance * stats.errors) == 0


def _look(problem: Problem, sample: Replications, staffing: Staffing) -> ReplicationStats:
    """Simulate until the staffing passes, or is unlikely to."""
    constraints = problem.constraints
    for blocks in _doubling(sample):
        stats = sample.stats(staffing, blocks)
        _, high = problem.simulator.measures.bounds(stats, VERIFICATION.sure_errors)
        if constraints.shortfall(high) == 0 or constraints.shortfall(stats.shares - stats.errors / 2) > 0:
            break
        if blocks >= RACE.ample_blocks and (_passes(problem, stats) or not _has_clearance(problem, stats)):
            break
    return stats


def _settle(problem: Problem, sample: Replications, staffing: Staffing) -> ReplicationStats:
    """Simulate until the staffing is verified or refuted."""
    constraints = problem.constraints
    for blocks in _doubling(sample):
        stats = sample.stats(staffing, blocks)
        low, high = problem.simulator.measures.bounds(stats, VERIFICATION.sure_errors)
        sure = constraints.shortfall(low) > 0 or constraints.shortfall(high) == 0
        decided = constraints.verified(stats).all() or constraints.refuted(stats).any()
        if sure or (decided and blocks >= RACE.ample_blocks):
            break
    return stats


def _doubling(sample: Replications) -> Iterator[int]:
    """The blocks of each look."""
    blocks = max(VERIFICATION.first_blocks, math.ceil(VERIFICATION.least_replications / sample.block))
    while blocks < VERIFICATION.most_blocks:
        yield blocks
        blocks *= 2
    yield blocks


def _score_blocks(verdict: Verdict) -> int:
    """The blocks that the score needs for its precision, and no more than the verification took."""
    simulator = verdict.problem.simulator
    stats = verdict.stats
    wanted_errors = abs(verdict.problem.constraints.margins(stats.shares)) / VERIFICATION.score_clearance
    late = simulator.measures.late
    wanted_errors[late] = wanted_errors[late].clip(max=VERIFICATION.score_error)
    share = min(1, float((stats.errors / np.maximum(wanted_errors, 1e-9)).max()) ** 2)
    return max(VERIFICATION.least_score_blocks, math.ceil(share * len(stats) / simulator.block))
