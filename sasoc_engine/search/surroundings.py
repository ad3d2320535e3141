"""Staffings and volumes near one that has been scored.

Every figure is that score's, plus the change that common traces show. And a staffing is scored once,
whichever tables it appears in, so they agree with the score and with each other.
"""

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sasoc_engine.model.limits import StaffingLimits
from sasoc_engine.model.results import Binding, Reason, Score
from sasoc_engine.model.system import Floats, Ints, Staffing
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.scoring import describe, score_with
from sasoc_engine.simulation.stats import ReplicationStats

_RUNGS = 3  # of a curve, on each side and beyond each of its landmarks
_MOST_RUNGS = 16  # on each side
_SHORTLIST = 3  # of the cells, for the rungs between two rankings of them all
_CLOSE = 0.02  # of room left, at most, in a constraint that binds
_CLEARLY = 2.0  # standard errors

_LEAST_REPLICATIONS = 6


class _Looks(NamedTuple):
    """Blocks of replications. They stop once it is clear whether a staffing is feasible."""

    blocks: tuple[int, ...]
    usual: int = 0  # before so many, the figures must be precise as well


_REASON_LOOKS = _Looks((2, 6, 18))
_TABLE_LOOKS = _Looks((6, 18, 40))
_PRECISE_LOOKS = _Looks((12, 32, 96), usual=32)


class Surroundings:
    def __init__(
        self,
        simulator: Simulator,
        settings: SearchSettings,
        score: Score,
        limits: StaffingLimits | None = None,
    ) -> None:
        self._simulator = simulator
        self._settings = settings
        self._score = score
        self._published = np.array(score.shares)
        self._limits = limits or StaffingLimits(simulator.system)
        self._sample = Replications(simulator, settings.seed, Stream.EVIDENCE)
        self._brief = self._sample  # for the many staffings that are only ranked, or said to break
        if simulator.brief != simulator.month:
            self._brief = Replications(simulator, settings.seed, Stream.EVIDENCE, span=simulator.brief)
        self._scores = {score.staffing.tobytes(): score}

    def score(self, staffing: Staffing) -> Score:
        return self._scored(staffing, _TABLE_LOOKS)

    def precise_score(self, staffing: Staffing) -> Score:
        return self._scored(staffing, _PRECISE_LOOKS)

    def evaluated(self, staffing: Staffing) -> Score:
        """The score that `sasoc evaluate` and a what-if give this staffing."""
        key = staffing.astype(np.int64).tobytes()
        if key not in self._scores:
            self._scores[key] = score_with(self._simulator, staffing, seed=self._settings.seed)
        return self._scores[key]

    def _scored(self, staffing: Staffing, looks: _Looks, sample: Replications | None = None) -> Score:
        key = staffing.astype(np.int64).tobytes()
        if key not in self._scores:
            self._scores[key] = self._decided(self._simulator, sample or self._sample, staffing, looks)
        return self._scores[key]

    def at_volume(self, volume: float) -> Score:
        if volume == 1:
            return self._score
        ours = self._simulator
        scaled = Simulator(ours.system, ours.demand.scaled(volume), self._settings.threads, ours.tick)
        # The same stream gives it the same busy weeks, days and hours.
        sample = Replications(scaled, self._settings.seed, Stream.EVIDENCE, self._sample.block)
        return self._decided(scaled, sample, self._score.staffing, _TABLE_LOOKS)

    def reason(self, shift: int, skill: int) -> Reason:
        system = self._simulator.system
        constraints = self._simulator.constraints
        names = system.shifts[shift].name, system.skills[skill]
        fewer = self._score.staffing.copy()
        fewer[shift, skill] -= 1
        if broken := self._limits.breaches(fewer):
            return Reason(*names, True, broken[0])

        shares = np.array(self._scored(fewer, _REASON_LOOKS, self._brief).shares)
        after = constraints.margins(shares)
        before = constraints.margins(self._published)
        # What is missed already counts only by how much worse it gets.
        nearness = after - np.where(before > 0, before + _CLOSE / 2, 0)
        column = int(nearness.argmax())
        breaks = bool(after[column] > max(before[column], 0))
        if not breaks:  # A backlog that does not grow is always near its small cap, and tells nothing.
            nearness[self._simulator.measures.growth] = -np.inf
            column = int(nearness.argmax())
        return Reason(*names, breaks, constraints.standing(column, shares[column]))

    def binding(self) -> list[Binding]:
        """Of a group of customers with the same SLA, only the closest."""
        constraints = self._simulator.constraints
        margins = constraints.margins(self._published)
        binding = []
        for column in constraints.worst_of_groups(self._published):
            kind = self._simulator.measures.kind_of(column)
            if margins[column] > -kind.binds_within:
                binding.append(Binding(kind.name, constraints.standing(column, self._published[column])))
        return binding + [Binding("limit", limit) for limit in self._limits.reached(self._score.staffing)]

    def curve(self, today: Staffing | None, *, up_to_need: bool = False) -> tuple[Score, ...]:
        """Service against people, the fewest first: from a few under today's and this score's to a few over.

        With `up_to_need`, it also passes the fewest that hold, on whichever side that lies.
        """
        change = 0 if today is None else int(today.sum() - self._score.staffing.sum())
        holds = not self._score.breaches
        fewer = self._ladder(-1, max(-change, 0), until_it_turns=up_to_need and holds)
        more = self._ladder(+1, max(change, 0), until_it_turns=up_to_need and not holds)
        return (*reversed(fewer), self._score, *more)

    def _ladder(self, direction: int, distance: int, until_it_turns: bool) -> list[Score]:
        """Step by step, remove the workers who matter least or add those who help most."""
        staffing = self._score.staffing
        workers = max(1, round(staffing.sum() / 40), math.ceil(distance / (_MOST_RUNGS - _RUNGS)))
        in_use = staffing.any(axis=1) | (not staffing.any()) | until_it_turns
        cells = np.eye(staffing.size, dtype=np.int64).reshape(-1, *staffing.shape)
        changes = direction * workers * cells[in_use.repeat(staffing.shape[1])]
        last = _RUNGS + distance // workers
        rungs: list[Score] = []
        for rung in itertools.count():
            options = staffing + changes
            changes = changes[self._limits.admits(options) & options.any(axis=(1, 2))]
            if rung >= last or len(changes) == 0:
                break
            ranked = _SHORTLIST if rung % _RUNGS else len(changes)
            changes[:ranked] = self._safest_first(staffing, changes[:ranked])
            staffing = staffing + changes[0]
            rungs.append(self.score(staffing))
            # Cells take turns, unless a floor is missed, which only one shift may be able to mend.
            if len(changes) > _SHORTLIST and not rungs[-1].missed_floors:
                changes = np.roll(changes, -1, axis=0)
            if until_it_turns and self._has_not_turned(rungs):
                last = min(max(last, rung + 1 + _RUNGS), _MOST_RUNGS)
        return rungs

    def _has_not_turned(self, rungs: list[Score]) -> bool:
        """Whether they all hold, or all fail, as this score does. Failing counts only while people help."""
        if not self._score.breaches:
            return not any(rung.breaches for rung in rungs)
        shortfall = self._simulator.constraints.shortfall
        earlier, now = (shortfall(np.array(one.shares)) for one in ([self._score, *rungs][-2], rungs[-1]))
        is_overloaded = any(breach.standing.kind == "backlog_growth" for breach in rungs[-1].breaches)
        return all(rung.breaches for rung in rungs) and (now < earlier - _CLOSE or is_overloaded)

    def _safest_first(self, staffing: Staffing, changes: Ints) -> Ints:
        """By a soft maximum of the margins, so that easing any tight constraint counts.

        In overload the worst margin hardly moves, so the shortfall of all counts too.
        """
        risks = []
        known = np.array(self._scores[staffing.tobytes()].shares)
        runs = self._brief.compare([staffing, *(staffing + changes)], 1)
        own, *others = (stats[: self._brief.block].shares for stats in runs)
        for shares in others:  # one block shows a change well, but not which hour is the worst
            margins = self._simulator.constraints.group_margins(known + shares - own)
            risks.append(_CLOSE * np.logaddexp.reduce(margins / _CLOSE) + margins.clip(min=0).sum())
        return changes[np.argsort(risks, kind="stable")]

    def _decided(
        self, simulator: Simulator, sample: Replications, staffing: Staffing, looks: _Looks
    ) -> Score:
        shortfall = simulator.constraints.shortfall

        def is_enough(run: ReplicationStats) -> bool:
            stats, errors = self._anchored(run, sample)
            clear = (
                shortfall(stats.shares - _CLEARLY * errors) > 0
                or shortfall(stats.shares + _CLEARLY * errors) == 0
            )
            is_usual = len(stats) >= looks.usual * sample.block
            is_precise = is_usual or bool((errors <= simulator.measures.precision).all())
            return clear and is_precise and len(stats) >= _LEAST_REPLICATIONS

        return describe(simulator, self._anchored(sample.until(is_enough, staffing, looks.blocks), sample)[0])

    def _anchored(self, stats: ReplicationStats, sample: Replications) -> tuple[ReplicationStats, Floats]:
        """The statistics and their errors, corrected for how easy the plan found the same traces."""
        ours = self._sample if sample.span == self._sample.span else self._brief
        own = ours.stats(self._score.staffing, len(stats) // ours.block)[: len(stats)]
        weights, errors = stats.regressed_on(own)
        shift = weights * (self._published - own.shares)
        shift = shift.clip(-stats.shares.clip(min=0), (1 - stats.shares).clip(min=0))
        return replace(stats, part=(stats.part + shift * stats.whole).astype(np.float32)), errors
