"""Chooses which staffings to simulate next among many cells, by adding up the effects of single moves.

A surrogate cannot be fitted in hundreds of dimensions, and a random move there is nearly always useless.
So each single move is simulated on its own, and combinations are guessed at as the sum of their parts. The
search walks along the edge of feasibility: the price of a shortfall rises while it is outside, and falls
while it is inside.
"""

import numpy as np

from sasoc_engine.model.rounding import scaled
from sasoc_engine.model.system import Floats, Ints
from sasoc_engine.search.moves import single_moves, stride
from sasoc_engine.search.params import EXCHANGE, REFINEMENT
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.race import Race, Trial, soft_shortfall


class Exchanger:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._moves = single_moves(problem.simulator.system.shape)
        self._shifts = self._moves.any(axis=2).argmax(axis=1)
        self._effects = np.empty((0, 0), np.float32)  # by move: on the objective, then on each margin
        self._ages = np.full(len(self._moves), np.inf)  # rounds since each was simulated
        self._price = EXCHANGE.first_price
        self._scale = 1.0  # of the objective at the centre
        self._centre: Trial | None = None
        self._best: Trial | None = None
        self._proposed = self._moves[:0]

    def propose(self, race: Race) -> Ints:
        """Untried staffings near the centre of the walk."""
        centre = self._step(race)
        moves = self._moves * int(stride(centre.staffing))
        limits = self._problem.limits
        after = centre.staffing + moves
        possible = np.flatnonzero(((after >= limits.least) & (after <= limits.most)).all(axis=(1, 2)))
        self._measure(race, centre, possible, after)

        changes = [moves[one].sum(axis=0) for one in self._combine(centre, possible)]
        combined = centre.staffing + np.array(changes).reshape(-1, *centre.staffing.shape)
        untried = [one for one in combined[limits.admits(combined)] if one.tobytes() not in race.trials]
        self._proposed = np.array(untried[: REFINEMENT.picks], np.int64).reshape(-1, *centre.staffing.shape)
        if centre.shortfall:  # a large desk may be many moves from feasible
            larger = np.array([scaled(centre.staffing, 1 + share) for share in EXCHANGE.growths])
            self._proposed = np.r_[self._proposed, larger[limits.admits(larger)]]
        return self._proposed

    def _step(self, race: Race) -> Trial:
        """Move the centre to the best of the last proposals, if a closer look confirms that it is better."""
        was = self._centre
        if was is None or self._best is None or race.best.bar < min(self._best.bar, was.objective):
            centre = race.best
        else:
            trials = sorted((race.trials[one.tobytes()] for one in self._proposed), key=self._merit_of)
            centre = min((race.extend(one, 1) for one in [was, *trials[:3]]), key=self._merit_of)
        if was is not None:
            self._ages[(centre.staffing != was.staffing).any(axis=1)[self._shifts]] = np.inf
        self._centre = centre = race.focus(centre)
        self._best = race.best
        self._scale = self._problem.scale(centre.staffing)
        change = EXCHANGE.price_rise if centre.shortfall > 0 else EXCHANGE.price_fall
        self._price = float(np.clip(self._price * change, *EXCHANGE.price_range))
        return centre

    def _measure(self, race: Race, centre: Trial, possible: Ints, after: Ints) -> None:
        """Simulate the moves whose effect is unknown or oldest."""
        if len(self._effects) == 0:
            self._effects = np.zeros((len(after), 1 + len(centre.margins)), np.float32)
        count = np.isinf(self._ages[possible]).sum() + round(EXCHANGE.refreshed_share * len(possible))
        stale = possible[np.argsort(-self._ages[possible], kind="stable")[:count]]
        for move, trial in zip(stale, race.probe(after[stale]), strict=True):
            self._effects[move] = np.r_[trial.objective - centre.objective, trial.margins - centre.margins]
        self._ages += 1
        self._ages[stale] = 0

    def _combine(self, centre: Trial, possible: Ints) -> list[Ints]:
        """Sets of moves in order of merit, by a beam search. No set has two moves on one shift."""
        effects = self._effects[possible]
        level = np.r_[centre.objective, centre.margins].astype(np.float32)
        matters = np.r_[True, (level + effects.max(axis=0, initial=0))[1:] > -3 * EXCHANGE.softness]
        effects = effects[:, matters]
        shifts = self._shifts[possible]

        beam = np.empty((1, 0), np.int64)
        found: list[tuple[int, Ints]] = []
        for _ in range(EXCHANGE.most_moves):
            sums = level[matters] + effects[beam].sum(axis=1)[:, None] + effects
            merits = self._merit(sums[..., 0], sums[..., 1:])
            merits[(shifts[beam][:, :, None] == shifts).any(axis=1)] = np.inf
            if not np.isfinite(merits).any():
                break
            best = np.argsort(merits, axis=None, kind="stable")[: 3 * EXCHANGE.beam]
            rows, moves = np.unravel_index(best[np.isfinite(merits.ravel()[best])], merits.shape)
            longer = np.sort(np.c_[beam[rows], moves], axis=1)
            distinct = np.sort(np.unique(longer, axis=0, return_index=True)[1])[: EXCHANGE.beam]
            beam = longer[distinct]
            # Errors add up with the moves, so each length gets its turn.
            found += [(place, possible[one]) for place, one in enumerate(beam)]
        return [moves for _, moves in sorted(found, key=lambda one: one[0])]

    def _merit_of(self, trial: Trial) -> float:
        return float(self._merit(np.array(trial.objective), trial.margins))

    def _merit(self, objectives: Floats, margins: Floats) -> Floats:
        """The objective plus the price of the shortfall. Lower is better."""
        return np.asarray(objectives + self._price * self._scale * soft_shortfall(margins, EXCHANGE.softness))
