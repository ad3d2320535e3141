"""The least overtime that brings the rest of the week to its targets, and the best change of shift instead.

Overtime comes in pieces of two hours, within the hours that some shift works. The piece that helps most
for its cost is added, again and again. A piece's gain changes little when others are added, so only the
leader is simulated again.
"""

import heapq
import itertools
import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.replan.futures import Futures, Outcome
from sasoc_engine.model.schedule import Schedule, Stretch
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES, Floats, Staffing


@dataclass(frozen=True)
class CoverParams:
    """The pieces of overtime, how many futures judge them, and what counts as enough."""

    piece_minutes: int = 120
    grid_minutes: int = 15  # cover starts on a multiple of this
    ranking_blocks: int = 2  # so many blocks of futures put the options in order
    deciding_blocks: int = 32  # and so many decide whether one is enough
    first_pieces: int = 8  # so many are ranked before the first such decision
    most_pieces: int = 400
    usual_pieces: int = 40  # a large shortage is mended several workers at a time, in about so many steps
    # A cover leaves this share of a target's allowance unused. The futures that chose it flatter it, and the
    # fitted volume and effort are themselves a few percent off.
    clearance: float = 0.1
    near_the_best: float = 0.02  # where no cover reaches a target, it is enough to come so near the best
    least_gain: float = 0.01  # a change of shift must add this share on time


COVER = CoverParams()


class ShiftChange(NamedTuple):
    """From the start of a day to the week's end."""

    source: int
    destination: int
    skill: int
    workers: int
    start: int


class CoverSearch:
    def __init__(self, futures: Futures, schedule: Schedule, full: Schedule, scored: Outcome) -> None:
        """`full` has nobody absent. `scored` is the outcome of `schedule` that the planner is shown."""
        self._futures = futures
        self._schedule = schedule
        self._system = futures.simulator.system
        self._pieces = list(self._all_pieces())

        table = futures.simulator.sla_table
        allowed = 1 - np.maximum.reduceat(table.targets, table.pool_bounds[:-1])
        plenty = int(full.staffing.sum()) + 3
        top = len(self._system.skills) - 1
        most = schedule.with_cover(
            [piece._replace(workers=plenty) for piece in self._pieces if piece.skill == top]
        )
        best, planned = futures.outcomes([most, full], COVER.deciding_blocks)
        # Where no overtime reaches a target, the cover makes up for the absent and no more.
        aim = allowed * (1 - COVER.clearance)
        is_beyond = best.late_shares > aim
        eased = np.maximum.reduce([allowed, best.late_shares + COVER.near_the_best, planned.late_shares])
        self._allowed = np.where(is_beyond, eased, allowed)
        self._aim = np.where(is_beyond, eased, aim)
        self.is_needed = bool((scored.late_shares > self._allowed).any())
        self.is_out_of_reach = bool((best.late_shares > allowed).any())
        self._full = full

    def cover(self) -> list[Stretch]:
        if not self.is_needed:
            return []
        ranked = self._best_first()
        pieces: list[Stretch] = []

        def is_enough(count: int) -> bool:
            schedule = self._schedule.with_cover(_joined(pieces[:count]))
            return self._shortfall(self._futures.outcome(schedule, COVER.deciding_blocks)) == 0

        too_few = 0
        while more := list(itertools.islice(ranked, max(COVER.first_pieces, len(pieces) // 2))):
            pieces += more
            if is_enough(len(pieces)):
                return _joined(pieces[: bisect_left(range(len(pieces)), True, too_few + 1, key=is_enough)])
            too_few = len(pieces)
        return _joined(pieces)

    def shift_change(self, present: Staffing) -> tuple[ShiftChange, Schedule] | None:
        """The best move of people to another shift that adds no hours, if it clearly helps."""
        start = math.ceil((self._futures.minute + 1) / DAY_MINUTES) * DAY_MINUTES
        left = self._system.duty() & (np.arange(WEEK_MINUTES) >= start)
        minutes = left.sum(axis=1)
        changes = [
            ShiftChange(source, destination, skill, 1, start)
            for (source, skill), destination in itertools.product(
                np.argwhere(present).tolist(), range(len(left))
            )
            if destination != source and 0 < minutes[destination] <= minutes[source]
        ]
        if not (changes and self.is_needed):
            return None
        ranked = self._futures.outcomes([self._changed(one) for one in changes], COVER.ranking_blocks)
        leader = changes[int(np.argmin([self._loss(outcome) for outcome in ranked]))]

        best = None
        least = self._shortfall(self._futures.outcome(self._schedule, COVER.deciding_blocks))
        for workers in range(1, present[leader.source, leader.skill] + 1):
            schedule = self._changed(change := leader._replace(workers=workers))
            shortfall = self._shortfall(self._futures.outcome(schedule, COVER.deciding_blocks))
            if shortfall > max(least - COVER.least_gain, 0) or not least:
                break
            best, least = (change, schedule), shortfall
        return best

    def _changed(self, change: ShiftChange) -> Schedule:
        leaving = np.zeros(self._system.shape, np.int64)
        leaving[change.source, change.skill] = change.workers
        there = self._system.duty()[change.destination] & (np.arange(WEEK_MINUTES) >= change.start)
        colleagues = self._schedule.usual[self._schedule.shift == change.destination]
        # They take their breaks as those whom they join do.
        at_desk = [
            there & (colleagues[one % len(colleagues)] if len(colleagues) else True)
            for one in range(change.workers)
        ]
        schedule = self._schedule.without(leaving, change.start, WEEK_MINUTES)
        return schedule.joined_by(at_desk, [(change.skill, 1)] * change.workers)

    def _best_first(self) -> Iterator[Stretch]:
        missing = self._full.headcount() - self._schedule.headcount()
        workers = max(
            1,
            round(missing.sum() / COVER.piece_minutes / COVER.usual_pieces),
            self._schedule.headcount().max() // 50,
        )
        # Deep in overload a few people gain little, and many gain much.
        sizes = {int(workers), max(int(workers), int(missing.max()) * 2 // 3)}
        pieces = [piece._replace(workers=size) for piece in self._pieces for size in sizes]
        chosen: list[Stretch] = []

        def losses(additions: list[list[Stretch]]) -> list[float]:
            schedules = [self._schedule.with_cover(_joined([*chosen, *added])) for added in additions]
            return [
                self._loss(outcome) for outcome in self._futures.outcomes(schedules, COVER.ranking_blocks)
            ]

        def entry(piece: Stretch, after: float) -> tuple[float, int, float, Stretch]:
            cost = (piece.end - piece.start) * self._system.skill_costs[piece.skill]
            return (after - loss) / cost, len(chosen), after, piece

        loss, *afters = losses([[], *([piece] for piece in pieces)])
        leaders = sorted(map(entry, pieces, afters))
        while leaders and len(chosen) < COVER.most_pieces:
            change, judged_at, after, piece = heapq.heappop(leaders)
            if judged_at == len(chosen):
                if change >= 0:
                    return
                chosen.append(piece)
                loss = after
                yield from [piece._replace(workers=1)] * piece.workers
            heapq.heappush(leaders, entry(piece, losses([[piece]])[0]))

    def _shortfall(self, outcome: Outcome) -> float:
        return float(np.linalg.norm((outcome.late_shares - self._aim).clip(min=0)))

    def _loss(self, outcome: Outcome) -> float:
        """Ranks covers. The score keeps improving once the targets are met, and in overload."""
        shares: Floats = outcome.late_shares
        waited = outcome.counts.waited_ms.sum() / max(outcome.counts.started.sum(), 1)
        worst = np.logaddexp.reduce((shares - self._aim) / COVER.near_the_best) * COVER.near_the_best
        return float(worst) + 1e-3 * math.log1p(waited)

    def _all_pieces(self) -> Iterator[Stretch]:
        """Each stretch in which the same shifts work is cut into pieces."""
        first = math.ceil(self._futures.minute / COVER.grid_minutes) * COVER.grid_minutes
        duty = self._system.duty()
        changes = np.flatnonzero(np.diff(duty.any(axis=0))) + 1
        edges = [first, *changes[changes > first].tolist(), WEEK_MINUTES]
        skills = np.flatnonzero(self._futures.simulator.demand.load().sum(axis=(0, 2))).tolist()
        for start, end in itertools.pairwise(edges):
            if start < end and duty[:, start].any():
                for begins, skill in itertools.product(range(start, end, COVER.piece_minutes), skills):
                    yield Stretch(begins, min(begins + COVER.piece_minutes, end), skill, 1)


def _joined(pieces: list[Stretch]) -> list[Stretch]:
    """Pieces that follow each other become one stretch, so that the same people can work them."""
    stretches: Counter[tuple[int, int, int]] = Counter()
    for skill in {piece.skill for piece in pieces}:
        changes: Counter[int] = Counter()
        for piece in (piece for piece in pieces if piece.skill == skill):
            changes.update({piece.start: piece.workers, piece.end: -piece.workers})
        since: list[int] = []
        for minute, change in sorted(changes.items()):
            since += [minute] * change
            stretches.update((since.pop(), minute, skill) for _ in range(-change))
    return sorted(Stretch(*when, workers) for when, workers in stretches.items())
