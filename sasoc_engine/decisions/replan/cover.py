"""The least overtime that brings the rest of the week to its goals, within the planner's limits.

Overtime comes in pieces of two hours, within the hours that some shift works. The piece that helps most for
its cost is added, again and again, in steps that grow with the cover. A piece's gain changes little when
others are added, so only the leader is simulated again. Then all that the goals can spare is taken away.
"""

import heapq
import itertools
import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sasoc_engine.decisions.replan.futures import Futures
from sasoc_engine.decisions.replan.goals import Goals
from sasoc_engine.decisions.replan.judge import Judge
from sasoc_engine.model.schedule import Schedule, Stretch
from sasoc_engine.model.system import MAX_WORKERS, WEEK_MINUTES, Bools, Floats, Ints


@dataclass(frozen=True)
class CoverParams:
    """The pieces of overtime, and what counts as enough."""

    piece_minutes: int = 120
    grid_minutes: int = 15  # cover starts on a multiple of this
    first_pieces: int = 8  # all pieces are ranked anew after so many, and then whenever the cover has doubled
    usual_steps: int = 30  # a step adds the cover so far, or the hours of the absent, over this
    # A cover leaves this share of a goal's allowance unused, because the futures that chose it flatter it.
    clearance: float = 0.05
    near_the_best: float = 0.01  # where no cover reaches a goal, it is enough to come so near the best
    least_saving: float = 0.03  # of the cost, for which a cover may need more people at once


COVER = CoverParams()


@dataclass(frozen=True)
class CoverLimits:
    """The most overtime that can be had."""

    people: int | None = None  # at any one time
    hours: float | None = None  # in all


class CoverSearch:
    """A cover has the workers by span of time and skill."""

    def __init__(
        self,
        futures: Futures,
        goals: Goals,
        schedule: Schedule,
        limits: CoverLimits,
        caution: Floats,
        shut: Bools,
    ) -> None:
        """`caution` is by how much these futures are known to flatter each goal. `shut` is by minute."""
        self._futures = futures
        self._schedule = schedule
        self._most_people = MAX_WORKERS if limits.people is None else min(limits.people, MAX_WORKERS)
        self._most_hours = math.inf if limits.hours is None else limits.hours
        self._spans = list(_spans(futures, shut))
        self._hours = np.array([futures.left.hours_between(*span) for span in self._spans])
        simulator = futures.simulator
        self._skills = np.flatnonzero(simulator.demand.load().sum(axis=(0, 2))).tolist() or [0]
        self._costs = np.outer(self._hours, np.array(simulator.system.skill_costs)[self._skills])
        self._nothing = np.zeros(self._costs.shape, np.int64)

        judge = Judge(futures, goals, goals.allowed * (1 - COVER.clearance) - caution)
        self._plenty = self._more_than_helps(judge, self._most_people)
        best = np.minimum(judge.shares(self._with(self._plenty)), judge.shares(schedule))
        # A goal that is barely within reach gets no clearance.
        eased = np.where(best > goals.allowed, best + COVER.near_the_best, (best + goals.allowed) / 2)
        self.judge = judge.eased_to(np.where(best > judge.aim, eased, 0))
        if simulator.system.behaviour.waits_outside:
            # As in the weekly plan: where that waiting puts a goal out of reach, the desk keeps its own part.
            least = judge.shares(self._with(self._more_than_helps(judge, MAX_WORKERS)))
            self.judge = self.judge.eased_to(np.where(least > goals.allowed, least + goals.allowed, 0))

    def cover(self) -> list[Stretch]:
        cover = self._nothing
        while self._shortfall(cover) and ((grown := self._grown(cover)) > cover).any():
            cover = grown
        cover = self._pruned(cover)
        if self._shortfall(cover) and self._most_hours - self._paid(cover) >= self._hours.max(initial=0):
            # Cheap skills have used up the people, or no single piece helps.
            cover = self._better(cover, self._plenty)
        # A backlog yields only to much work at once, which adding pieces finds too late in the week.
        for people in _doubling(int(self._plenty.max(initial=0))):
            early = self._packed_early(self._paid(cover), people)
            ours, theirs = self.judge.ranker(self._with(cover))([self._with(cover), self._with(early)])
            cover = self._better(cover, early) if theirs < ours else cover
        gains = self.judge.shares(self._schedule) - self.judge.shares(self._with(cover))
        return [] if self._shortfall(cover) and gains.max() < COVER.near_the_best else self._stretches(cover)

    def _better(self, cover: Ints, rival: Ints) -> Ints:
        """The rival, less what it can spare, if it serves clearly better or as well for clearly less."""
        rival = self._pruned(rival)
        ours, theirs = self._shortfall(cover), self._shortfall(rival)
        is_cheaper = (rival * self._costs).sum() < (1 - COVER.least_saving) * (cover * self._costs).sum()
        wins = (ours > 0 and theirs <= max(ours - COVER.near_the_best, 0)) or (theirs <= ours and is_cheaper)
        return rival if wins and self._paid(rival) <= self._most_hours + 1e-9 else cover

    def _packed_early(self, hours: float, people: int) -> Ints:
        """So many people of the highest skill, from the start until those hours are used up."""
        early = self._nothing.copy()
        before = people * (self._hours.cumsum() - self._hours)
        early[:, -1] = ((hours - before) / self._hours + 1e-9).clip(0, people)
        return early

    def _more_than_helps(self, judge: Judge, most: int) -> Ints:
        """People of the highest skill all the time: as many as shorten a wait, or as may come."""
        cover, waited = self._nothing.copy(), math.inf
        for people in _doubling(most):
            cover[:, -1] = people
            before, waited = waited, judge.glance(self._with(cover)).mean_wait_ms
            if math.isclose(waited, before, rel_tol=1e-6, abs_tol=1):
                break
        return cover

    def _grown(self, cover: Ints) -> Ints:
        """To twice its size at most, or until it seems to be enough."""
        rank = self.judge.ranker(self._with(cover))
        missing = self._schedule.staffing.sum(axis=1) @ self._schedule.usual - self._schedule.headcount()
        shortage = max(missing.clip(min=0).sum() / COVER.piece_minutes, cover.sum())
        step = max(1, round(shortage / COVER.usual_steps), int(self._schedule.headcount().max()) // 50)
        # Deep in overload a few people gain little, and many gain much.
        sizes = {step, max(step, int(missing.max()) * 2 // 3)}
        goal = cover.sum() + max(cover.sum(), COVER.first_pieces * step, shortage / 2)

        def entries(pieces: list[tuple[int, int, int]]) -> Iterator[tuple[float, int, float, int, int, int]]:
            tried = [(piece, self._added(cover, *piece)) for piece in pieces]
            tried = [(piece, more) for piece, more in tried if (more > cover).any()]
            afters = rank([self._with(more) for _, more in tried])
            for (piece, more), after in zip(tried, afters, strict=True):
                cost = ((more - cover) * self._costs).sum()
                yield (after - loss) / max(cost, 1e-9), int(cover.sum()), after, *piece

        [loss] = rank([self._with(cover)])
        leaders = sorted(
            entries([(span, skill, n) for span, skill in np.ndindex(cover.shape) for n in sizes])
        )
        while leaders and loss > 0 and cover.sum() < goal:
            change, judged_at, after, span, skill, size = heapq.heappop(leaders)
            if judged_at == cover.sum():
                if change >= 0:
                    break
                cover, loss = self._added(cover, span, skill, size), after
            for entry in entries([(span, skill, size)]):
                heapq.heappush(leaders, entry)
        return cover

    def _added(self, cover: Ints, span: int, skill: int, workers: int) -> Ints:
        """With as many of these workers as the limits allow."""
        affordable = (self._most_hours - self._paid(cover)) / self._hours[span] + 1e-9
        more = cover.copy()
        more[span, skill] += int(min(workers, self._most_people - cover[span].sum(), affordable))
        return more

    def _pruned(self, cover: Ints) -> Ints:
        """Takes workers from where they are least missed, in ever smaller steps, while no goal suffers."""
        judge = self.judge.eased_to(self.judge.shares(self._with(cover)))
        step = 1 << max(int(cover.max(initial=0)).bit_length() - 2, 0)
        while step and cover.any():
            pieces = [(span, skill) for span, skill in np.argwhere(cover).tolist()]
            losses = judge.ranker(self._with(cover))(
                [self._with(_less(cover, [one], step)) for one in pieces]
            )
            spare = [piece for loss, piece in sorted(zip(losses, pieces, strict=True)) if loss < 0]
            fewer = [_less(cover, spare[: count + 1], step) for count in range(len(spare))]
            if count := bisect_left(fewer, True, key=lambda one: judge.shortfall(self._with(one)) > 0):
                cover = fewer[count - 1]
            else:
                step //= 2
        return cover

    def _shortfall(self, cover: Ints) -> float:
        return self.judge.shortfall(self._with(cover))

    def _paid(self, cover: Ints) -> float:
        return float(self._hours @ cover.sum(axis=1))

    def _with(self, cover: Ints) -> Schedule:
        return self._schedule.with_cover(self._stretches(cover))

    def _stretches(self, cover: Ints) -> list[Stretch]:
        """Pieces that follow each other become one stretch, so that the same people can work them."""
        stretches: Counter[tuple[int, int, int]] = Counter()
        for skill, by_span in zip(self._skills, cover.T.tolist(), strict=True):
            changes: Counter[int] = Counter()
            for (start, end), workers in zip(self._spans, by_span, strict=True):
                changes.update({start: workers, end: -workers})
            since: list[int] = []
            for minute, change in sorted(changes.items()):
                since += [minute] * change
                stretches.update((since.pop(), minute, skill) for _ in range(-change))
        return sorted(Stretch(*when, workers) for when, workers in stretches.items())


def _doubling(most: int) -> list[int]:
    return [min(2**power, most) for power in range((2 * most - 1).bit_length() if most else 0)]


def _less(cover: Ints, pieces: list[tuple[int, int]], workers: int) -> Ints:
    fewer = cover.copy()
    for piece in pieces:
        fewer[piece] = max(fewer[piece] - workers, 0)
    return fewer


def _spans(futures: Futures, shut: Bools) -> Iterator[tuple[int, int]]:
    """Each unbroken stretch of the shifts' hours is cut into pieces."""
    left = futures.left
    first = math.ceil(left.minute / COVER.grid_minutes) * COVER.grid_minutes
    is_worked = futures.simulator.system.duty().any(axis=0) & ~shut
    changes = np.flatnonzero(np.diff(is_worked)) + 1
    for start, end in itertools.pairwise([first, *changes[changes > first].tolist(), WEEK_MINUTES]):
        if start < end and is_worked[start]:
            edges = {left.shown(minute) for minute in (*range(start, end, COVER.piece_minutes), end)}
            yield from itertools.pairwise(sorted(edges))
