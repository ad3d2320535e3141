"""Compares staffings on common traces. All run a few replications, and only the promising ones run on."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr

from sasoc_engine.model.request import MONTH
from sasoc_engine.model.system import Floats, Ints, Staffing
from sasoc_engine.search.params import RACE
from sasoc_engine.search.problem import Problem
from sasoc_engine.simulation.measure_kinds import UNLIMITED
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.stats import ReplicationStats


@dataclass(frozen=True, eq=False)
class Trial:
    """What is known of one staffing so far."""

    staffing: Staffing
    objective: float
    margins: Floats  # the worst of each group of constraints, clearance included
    chance: float  # the probability that it is feasible
    blocks: int
    is_settled: bool  # it has run the last heat, or is sure enough after an earlier one

    @cached_property
    def shortfall(self) -> float:
        return float(self.margins.clip(min=0).sum())

    @cached_property
    def is_feasible(self) -> bool:
        """Whether it meets every constraint, on enough replications to be sure."""
        return self.is_settled and self.shortfall == 0

    @property
    def bar(self) -> float:
        """The objective that another feasible staffing must stay under to beat this one."""
        return self.objective - 1e-9 if self.is_feasible else math.inf


class Race:
    """Keeps every trial, and the best: the cheapest feasible one, or else the one that misses least."""

    def __init__(self, problem: Problem, starts: list[Staffing], clearance: float) -> None:
        self._problem = problem
        self._clearance = clearance
        self._heats = problem.heats
        self._sample = problem.sample or race_traces(problem.simulator, problem.settings.seed)
        self._offset: Floats | None = None  # of whole months from brief replications, once it is known
        self._first_heat = math.ceil(RACE.least_replications / self._sample.block)
        self._failed: dict[bytes, Floats] = {}  # margins on fresh traces
        self.trials: dict[bytes, Trial] = {}

        self._control = self._sample.stats(starts[0], 1)
        self.restart(starts)

    def restart(self, starts: list[Staffing]) -> None:
        """Go on from the start with the lowest objective, counting the price of its shortfall."""
        trials = [self._judge(run) for run in self._sample.compare(starts, self._heats[1])]
        price = RACE.shortfall_price * float(np.median([self._problem.scale(start) for start in starts]))
        # The square marks deep overload, which shares understate because they stop at one.
        mended = [trial.objective + price * (trial.shortfall + trial.shortfall**2) for trial in trials]
        start = starts[int(np.argmin(mended))]
        self._control = self._sample.stats(start, self._heats[2])
        self.best = self._judge(self._control)

    def probe(self, staffings: Ints) -> list[Trial]:
        """Run the first heat alone."""
        return [self._judge(run) for run in self._sample.compare(list(staffings), self._first_heat)]

    def extend(self, trial: Trial, heat: int) -> Trial:
        return self._judge(self._sample.stats(trial.staffing, self._heats[heat]))

    def focus(self, trial: Trial) -> Trial:
        """Make a trial the control variate, as the staffings that follow will be near it."""
        stats = self._sample.stats(trial.staffing, self._heats[2])
        if len(self._control) <= self._heats[-1] * self._sample.block:
            self._control = stats
        return self._judge(stats)

    def run(self, candidates: Ints) -> bool:
        """Race the candidates, and say whether one of them has become the best."""
        trials = self.probe(candidates[self._problem.limits.admits(candidates)])
        before = self.best
        for trial in sorted(trials, key=lambda trial: (-self._expected_saving(trial), trial.objective)):
            trial = self._settled(trial)
            if trial.is_feasible and trial.objective < self.best.bar:
                self.best = trial
        if self.best is not before:
            self._follow_best()
            return True
        closest = min(trials, key=lambda trial: trial.shortfall, default=self.best)
        if closest.shortfall < self.best.shortfall:
            closest = self._settled(self.extend(closest, 2))
        # On fewer traces than the best has met, luck alone would always make some staffing look closer.
        if closest.shortfall < self.best.shortfall and closest.blocks < self.best.blocks:
            closest = self.extend(closest, len(self._heats) - 1)
        if closest.shortfall < self.best.shortfall - RACE.least_progress or closest.bar < self.best.bar:
            self.best = closest
            return True
        return False

    def confirm(self) -> None:
        """Run the best to the last heat, and make it the control variate of those that follow."""
        while True:
            stats = self._sample.stats(self.best.staffing, self._heats[-1])
            if len(stats) >= len(self._control) and stats is not self._control:
                self._control = stats
                self._find_offset(stats)
                self._judge_again(stats)
            else:
                self._choose_best(self._judge(stats))
            if self.best.blocks >= self._heats[-1]:
                return

    def overrule(self, fresh: ReplicationStats, clearance: float) -> None:
        """Judge the trials again after one failed on fresh traces, which show how lucky the race's were."""
        ours = self._sample.stats(fresh.staffing, self._heats[-1])
        if self._sample.span == self._problem.simulator.month:
            self._control = ReplicationStats.joined([ours, fresh])
        else:
            self._control = ours
            self._offset = fresh.shares - ours.shares
        self._clearance = clearance
        shares = fresh.shares + clearance * self._ample_errors(fresh, 1)
        self._failed[fresh.staffing.tobytes()] = self._problem.constraints.group_margins(shares)
        self._judge_again(ours)

    def _follow_best(self) -> None:
        """A nearer control tells the next staffings apart sooner. It costs nothing if it has run as long."""
        stats = self._sample.stats(self.best.staffing, 1)
        # A simulated objective is corrected by the control, so the earlier trials' would not compare.
        is_known = self._problem.known_objective(stats.staffing) is not None
        if is_known and len(stats) >= len(self._control) and not self._lacks_offset:
            self._control = stats

    @property
    def _lacks_offset(self) -> bool:
        """Brief replications show well how staffings differ. Whole months must show where they all stand."""
        problem = self._problem
        has_limits = bool((problem.constraints.allowed < UNLIMITED).any())
        return has_limits and self._offset is None and not problem.simulator.brief_is_level

    def _find_offset(self, brief: ReplicationStats) -> None:
        problem = self._problem
        if self._lacks_offset:
            months = Replications(problem.simulator, problem.settings.seed, Stream.LEVEL)
            self._offset = months.stats(brief.staffing, self._heats[-1]).shares - brief.shares

    def _judge_again(self, otherwise: ReplicationStats) -> None:
        """Judge every trial by the new control variate, so that old and new ones can be compared."""
        for trial in list(self.trials.values()):
            self.extend(trial, 0)
        self._choose_best(self._judge(otherwise))

    def _choose_best(self, otherwise: Trial) -> None:
        feasible = (trial for trial in self.trials.values() if trial.is_feasible)
        self.best = min(feasible, key=lambda trial: trial.objective, default=otherwise)

    def _settled(self, trial: Trial) -> Trial:
        """Simulate the trial further until it is feasible, or no longer worth the time."""
        for heat, blocks in enumerate(self._heats):
            more = blocks - trial.blocks
            if more <= 0 or trial.is_feasible:
                continue
            if self._expected_saving(trial, RACE.most_counted_saving) >= RACE.least_saving_per_block * more:
                trial = self.extend(trial, heat)
        return trial

    def _expected_saving(self, trial: Trial, most_saving: float = 1) -> float:
        """The share of the best's objective that the trial can be expected to save."""
        saving = (self.best.bar - trial.objective) / self._problem.scale(trial.staffing)
        return trial.chance * min(saving, most_saving)

    def _ample_errors(self, stats: ReplicationStats, months_each: float) -> Floats:
        """The errors that a verification will have."""
        block = self._sample.block / months_each
        quick = stats.errors_of(round(RACE.quick_blocks * block))
        return np.minimum(quick, stats.spread / math.sqrt(RACE.ample_blocks * block))

    def _judge(self, stats: ReplicationStats) -> Trial:
        problem = self._problem
        control = self._control
        is_final = len(control) >= self._heats[-1] * self._sample.block
        shares, errors = stats.with_control_variate(control, RACE.settled_doubt if is_final else 1)
        months_each = self._sample.span.measured_days / MONTH.measured_days
        shares = shares + self._clearance * self._ample_errors(stats, months_each)
        if self._offset is not None:
            shares += self._offset
        margins = problem.constraints.group_margins(shares)
        spreads = problem.constraints.group_margins(shares + errors) - margins
        margins = np.maximum(margins, self._failed.get(stats.staffing.tobytes(), margins))
        chance = float(stdtr(len(stats) - 1, -(margins - 1e-12) / np.maximum(spreads, 1e-15)).prod())

        objective = problem.objective(stats)
        if len(control) > len(stats) and problem.known_objective(stats.staffing) is None:
            objective += problem.objective(control) - problem.objective(control.first(len(stats)))
        blocks = len(stats) // self._sample.block
        sure = zip(self._heats, RACE.sure, strict=False)
        is_settled = blocks >= self._heats[-1] or any(
            blocks >= run and chance >= least for run, least in sure
        )
        trial = Trial(stats.staffing, objective, margins, chance, blocks, is_settled)
        self.trials[trial.staffing.tobytes()] = trial
        return trial


def race_traces(simulator: Simulator, seed: int) -> Replications:
    return Replications(simulator, seed, Stream.REFINE, span=simulator.brief)


def soft_shortfall(margins: Floats, softness: float) -> Floats:
    """The shortfall along the last axis, smoothed so that room near a limit is worth something."""
    return np.asarray((margins + np.sqrt(margins**2 + softness**2)).sum(axis=-1) / 2)
