"""Proposes patterns: anneals on the approximation, and corrects that by simulating what it found."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.shifts.annealing import anneal, estimate
from sasoc_engine.decisions.shifts.approximation import approximate, tightest_slas
from sasoc_engine.decisions.shifts.tables import Estimate, Pattern, Targets, by_slot, candidates_of
from sasoc_engine.model.system import MAX_BACKLOG_GROWTH, Bools, Floats, ServiceSystem, Shift, Staffing
from sasoc_engine.search.problem import Problem
from sasoc_engine.simulation.measure_kinds import UNLIMITED
from sasoc_engine.simulation.replications import Replications, Simulator, Stream, generator


@dataclass(frozen=True)
class ChooserParams:
    """How long the chooser anneals, and how it corrects the approximation."""

    steps: int = 150_000  # of a whole cooling, with eight shifts
    usual_table: int = 15_000  # an approximation with more entries than this gets fewer steps
    neighbours: int = 20  # a shift may move to so many similar ones
    calibration_blocks: int = 16  # of replications, for each correction
    safeties: tuple[float, ...] = tuple(np.linspace(-4, 4, 321))  # the corrections, in standard deviations
    reluctance: float = 0.3  # each standard deviation of correction must cut the log misfit by this much
    least_used_room: float = 0.1  # lateness under this share of an SLA's room is too rare to correct by
    most_load: float = 0.97  # the work may fill this share of its able workers' hours


CHOOSER = ChooserParams()


class _Observation(NamedTuple):
    missed: Floats  # see `service_measures`
    occupancy: float  # of the whole desk
    growth: Floats  # of each complexity's backlog


class Chooser:
    """Proposes patterns. `reach` is the problem of one shift that works whenever any candidate does."""

    def __init__(
        self, reach: Problem, shifts: tuple[Shift, ...], must_cover: Bools, tick: Callable[[], None]
    ) -> None:
        self._reach = reach
        self._shifts = shifts
        self._tick = tick
        self._system = system = reach.simulator.system
        self._rng = generator(reach.settings.seed, Stream.REFINE, len(shifts), 0)

        self._candidates = candidates_of(replace(system, shifts=shifts), CHOOSER.neighbours)
        duty = self._candidates.duty
        self._queues = approximate(system, reach.simulator.demand, slots=duty.shape[1])

        # Which of the simulator's SLAs each one of the approximation stands for.
        kinds = [(one.sla.priority, one.sla.measure) for one in reach.simulator.sla_table.customer_slas]
        slas = tightest_slas(system)
        stands_for = [[kind == (sla.priority, sla.measure) for kind in kinds] for sla in slas]
        self._stands_for = np.array(stands_for, bool)

        # In the simulator and in the approximation alike, some lateness is left however many work.
        plenty = reach.limits.most
        self._least_missed = self._simulate(system, plenty).missed
        allowed = service_measures(reach.simulator, reach.constraints.allowed)
        self._room = np.where(allowed < UNLIMITED, (allowed - self._least_missed).clip(min=1e-3), np.inf)
        self._sla_room = np.where(self._stands_for, self._room[0], 1).min(axis=1, initial=1)
        covered = by_slot(must_cover, duty.shape[1])
        self._targets = Targets(
            least_late=np.zeros(len(slas)),
            room=self._sla_room,
            safety=np.zeros(len(slas)),
            floors=np.outer([sla.floors[1] for sla in slas], covered == 1) * self._queues.weights.any(axis=1),
            occupancy=system.max_occupancy,
            most_load=np.full(len(system.skills), CHOOSER.most_load),
            min_on_duty=system.min_on_duty,
            must_cover=covered,
            max_workers=system.max_workers,
        )
        any_hours = duty.max(axis=0, keepdims=True)
        everywhere = self._candidates._replace(duty=any_hours, at_desk=any_hours)
        at_best = estimate((self._queues, everywhere, self._targets), Pattern(np.zeros(1, np.int64), plenty))
        self._targets = self._targets._replace(least_late=at_best.late)

    def scatter(self, rows: int) -> Pattern:
        """A pattern to start from: enough of the top skill for the work, on random shifts."""
        shifts = self._rng.integers(len(self._shifts), size=rows)
        hours = self._candidates.at_desk[shifts].sum() * self._queues.slot_hours
        workers = np.zeros((rows, len(self._system.skills)), np.int64)
        workers[:, -1] = math.ceil(self._queues.level_hours[0] / self._system.max_occupancy / hours)
        return Pattern(shifts, workers)

    def nearest(self, system: ServiceSystem, staffing: Staffing, rows: int) -> Pattern:
        """The pattern that is most like these shifts and their staffing."""
        duty = self._candidates.duty
        theirs = np.array([by_slot(works, duty.shape[1]) for works in system.duty()])
        shifts = (duty.sum(axis=1) - 2 * theirs @ duty.T).argmin(axis=1)
        hours_ratio = theirs.sum(axis=1) / duty[shifts].sum(axis=1)
        workers = np.ceil(staffing * hours_ratio[:, None] - 1e-3).astype(np.int64)
        spare = self.scatter(rows)
        return fewer_rows(Pattern(np.r_[shifts, spare.shifts], np.r_[workers, 0 * spare.workers]), rows)

    def improve(self, starts: Sequence[tuple[Pattern, float]]) -> list[Pattern]:
        """Anneal each pattern for its share of a whole cooling, side by side. The best comes first."""
        rows = len(starts[0][0].shifts)
        size = max(self._queues.work_ahead.size / CHOOSER.usual_table, 1)
        steps = round(CHOOSER.steps * math.sqrt(rows / 8 / size))

        def chain(start: tuple[Pattern, float], rng: np.random.Generator) -> tuple[Pattern, float]:
            pattern, reheat = start
            return anneal((self._queues, self._candidates, self._targets), pattern, steps, rng, reheat)

        ends = []
        for end in self._reach.simulator.pool.map(chain, starts, self._rng.spawn(len(starts))):
            ends.append(end)
            self._tick()
        return [pattern for pattern, _ in sorted(ends, key=lambda end: end[1])]

    def calibrate(self, pattern: Pattern) -> None:
        """Correct the approximation so that it says of this pattern what the simulator does."""
        if not pattern.workers.any():
            return
        seen = self._simulate(*self.as_system(pattern))
        used = ((seen.missed - self._least_missed) / self._room).max(axis=0)
        most_used = np.where(self._stands_for, used, 0).max(axis=1, initial=0)
        simulated = most_used.clip(min=CHOOSER.least_used_room)

        targets = self._targets
        safeties = np.array(CHOOSER.safeties)
        late = np.array([self._estimate(pattern, np.full_like(targets.safety, one)).late for one in safeties])
        approximated = ((late - targets.least_late) / self._sla_room).clip(min=CHOOSER.least_used_room)
        misfit = abs(np.log(approximated / simulated)) + CHOOSER.reluctance * abs(safeties[:, None])
        chosen = misfit.argmin(axis=0)
        # Safety cannot change lateness in hours with nobody on duty, so what is left scales the room.
        rest = approximated[chosen, np.arange(len(chosen))] / simulated
        hours = self._candidates.at_desk[pattern.shifts].sum(axis=1) * pattern.workers.sum(axis=1)
        estimated = self._estimate(pattern, targets.safety)
        occupancy = np.average(estimated.occupancy, weights=hours)
        bias = occupancy / max(seen.occupancy, 1e-9)  # the simulator omits overhead and abandoned work
        # Skilled workers are drawn to simpler work, so a backlog may grow though the hours would suffice.
        sustained = (estimated.load * (1 - seen.growth + MAX_BACKLOG_GROWTH)).clip(0.5, CHOOSER.most_load)
        self._targets = targets._replace(
            safety=safeties[chosen],
            room=self._sla_room * rest.clip(0.25, 4),
            occupancy=self._system.max_occupancy * float(np.clip(bias, 0.8, 5)),
            most_load=np.where(seen.growth > MAX_BACKLOG_GROWTH, sustained, targets.most_load),
        )

    def as_system(self, pattern: Pattern) -> tuple[ServiceSystem, Staffing]:
        """The desk with the pattern's shifts in order of start, and their staffing."""
        used = np.unique(pattern.shifts[pattern.workers.any(axis=1)]).tolist() or [int(pattern.shifts[0])]
        used.sort(key=lambda index: self._shifts[index].windows[0].start_minute % (24 * 60))
        staffing = np.array([pattern.workers[pattern.shifts == index].sum(axis=0) for index in used])
        return replace(self._system, shifts=tuple(self._shifts[index] for index in used)), staffing

    def _estimate(self, pattern: Pattern, safety: Floats) -> Estimate:
        return estimate((self._queues, self._candidates, self._targets._replace(safety=safety)), pattern)

    def _simulate(self, system: ServiceSystem, staffing: Staffing) -> _Observation:
        settings = self._reach.settings
        simulator = Simulator(system, self._reach.simulator.demand, settings.threads)
        sample = Replications(simulator, settings.seed, Stream.REFINE, span=simulator.shortest_level)
        stats = sample.stats(staffing, CHOOSER.calibration_blocks)
        measures = simulator.measures
        occupancy = stats.busy_hours.sum(dtype=np.float64) / max(stats.totals[measures.occupancy].sum(), 1e-9)
        missed = service_measures(simulator, stats.shares)
        return _Observation(missed, occupancy, stats.shares[measures.growth])


def fewer_rows(pattern: Pattern, rows: int) -> Pattern:
    """The pattern cut to its largest shifts, with the other shifts' workers dealt out among them."""
    order = np.argsort(-pattern.workers.sum(axis=1), kind="stable")
    workers = np.zeros((rows, pattern.workers.shape[1]), np.int64)
    np.add.at(workers, np.arange(len(order)) % rows, pattern.workers[order])
    return Pattern(pattern.shifts[order[:rows]], workers)


def service_measures(simulator: Simulator, by_column: Floats) -> Floats:
    """A row each for late requests, missed months and any abandonment, with a column for each SLA."""
    measures = simulator.measures
    late = by_column[measures.late]
    abandoned = [np.full_like(late, share) for share in by_column[measures.abandoned]]
    return np.array([late, by_column[measures.missed_months], *abandoned])
