"""Judges a staffing on traces that had no part in choosing it, and has it repaired if it fails."""

import math
from dataclasses import dataclass

import numpy as np

from sasoc_engine.model.system import Floats, Staffing
from sasoc_engine.search.params import RACE, REFINEMENT, VERIFICATION
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.refine import Refinement
from sasoc_engine.simulation.measures import Z_95
from sasoc_engine.simulation.replications import Replications, Stream, doubling
from sasoc_engine.simulation.scoring import SURE_ERRORS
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

    def is_enough(stats: ReplicationStats) -> bool:
        blocks, has_clearance = len(stats) / sample.block, _has_clearance(problem, stats)
        surely_passes = has_clearance and bool(constraints.verified(stats, SURE_ERRORS).all())
        likely_fails = constraints.shortfall(stats.shares - stats.errors / 2) > 0
        return (
            surely_passes
            or constraints.is_clear(stats, SURE_ERRORS)
            or (blocks >= VERIFICATION.usual_blocks and likely_fails)
            or (blocks >= RACE.ample_blocks and (_passes(problem, stats) or not has_clearance))
        )

    return sample.until(is_enough, staffing, _looks(sample))


def _settle(problem: Problem, sample: Replications, staffing: Staffing) -> ReplicationStats:
    """Simulate until the staffing is verified or refuted."""
    constraints = problem.constraints

    def is_enough(stats: ReplicationStats) -> bool:
        is_decided = bool(constraints.verified(stats).all() or constraints.refuted(stats).any())
        is_ample = len(stats) >= RACE.ample_blocks * sample.block
        return constraints.is_clear(stats, SURE_ERRORS) or (is_decided and is_ample)

    return sample.until(is_enough, staffing, _looks(sample))


def _looks(sample: Replications) -> list[int]:
    first = max(VERIFICATION.first_blocks, math.ceil(VERIFICATION.least_replications / sample.block))
    return doubling(first, VERIFICATION.most_blocks)


def _score_blocks(verdict: Verdict) -> int:
    """The blocks that the score needs to be precise, and to show on which side of each limit it is."""
    simulator, stats = verdict.problem.simulator, verdict.stats
    run = len(stats) / simulator.block

    def blocks_for(errors: Floats) -> float:
        return run * float((stats.errors / np.maximum(errors, 1e-9)).max()) ** 2

    # A sample that has passed a test shows more room than there is.
    margins = abs(verdict.problem.constraints.margins(stats.shares)) - Z_95 * stats.errors
    to_be_clear = min(blocks_for(margins / VERIFICATION.score_clearance), max(run, VERIFICATION.usual_blocks))
    to_be_precise = min(blocks_for(simulator.measures.precision), max(run, VERIFICATION.usual_blocks))
    return math.ceil(max(VERIFICATION.least_score_blocks, to_be_clear, to_be_precise))
