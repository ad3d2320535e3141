"""Runs staffings on common traces, on all cores, and never runs the same thing twice.

Replications come in blocks. A block is drawn from the seed and its own number alone, so results do not
depend on the number of threads or on the order of the work.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from functools import cached_property

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.demand.sample import Sampler
from sasoc_engine.model.request import MONTH, REQUEST, Span, Traces
from sasoc_engine.model.system import DAY_MINUTES, Floats, ServiceSystem, Staffing
from sasoc_engine.simulation.constraints import Constraints
from sasoc_engine.simulation.delays import draw_delays
from sasoc_engine.simulation.engines import Engine, Engines
from sasoc_engine.simulation.interface import Times
from sasoc_engine.simulation.luck import extra_work
from sasoc_engine.simulation.measures import Denominators, Measures
from sasoc_engine.simulation.sla_table import SlaTable
from sasoc_engine.simulation.stats import ReplicationStats
from sasoc_engine.threads import pool_of, side_by_side

_KEPT_BYTES = 80 << 20  # of traces, for each stream; further blocks are drawn again when needed
_LARGE_WEEKLY_REQUESTS = 5_000
_FEW_CELLS = 4  # their search is too short to repay levelling single weeks by months
_SHORT_WARM_UP_DAYS = 3  # from Friday, so that Monday inherits the weekend's work
_USUAL_WORK, _USUAL_BLOCK = 9_000, 7  # the work and block size of a system with 1,300 requests a week
_MOST_WORK = 100_000  # in a block of several replications
_NEXT_TO_NONE = 1e-4  # of the requests


Observer = Callable[[int, Traces, Times], None]  # is shown each block's run, on any thread


class Stream(IntEnum):
    """Each use has traces of its own, so that nothing is judged on the traces that chose it."""

    SCORE = 0
    CEILING = 1
    SASOC = 2
    REFINE = 3
    EVIDENCE = 4
    PROMISE = 5
    VERIFY = 6  # and upward, one for each attempt
    LEVEL = 1_000


_SEARCHES = Stream.SASOC, Stream.REFINE


def generator(seed: int, *path: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed % 2**64, spawn_key=path)))


class Simulator:
    """One system under one demand. `tick` is called after each block; raising in it stops the work."""

    def __init__(
        self,
        system: ServiceSystem,
        demand: DemandModel,
        threads: int | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        self.system = system
        self.demand = demand
        self.tick = tick
        self.sampler = Sampler(demand)
        self.sla_table = SlaTable(system, demand)
        self.engines = Engines(self.sla_table)
        self.measures = Measures(self.sla_table, demand)
        self.constraints = Constraints(self.measures)
        self.threads = threads
        self.pool = pool_of(threads)
        self.simulations = 0  # replications run so far
        self.days = 0  # that they span together
        # A larger system's replications cost more and say more, so it gets fewer of them.
        work = self.sampler.requests_per_replication + 1_000 + 5 * self.measures.count
        self.block = max(
            1, min(round(_USUAL_BLOCK * math.sqrt(_USUAL_WORK / work)), round(_MOST_WORK / work))
        )
        self.month = Span(1, MONTH.measured_days) if self.forgets else MONTH

    def of_system(self, system: ServiceSystem) -> "Simulator":
        """Another system under the same demand."""
        return Simulator(system, self.demand, self.threads, self.tick)

    @cached_property
    def forgets(self) -> bool:
        """Whether each request is served or given up within a day, so that one day warms the desk up."""
        patience, half = self.system.behaviour.patience, DAY_MINUTES / 2
        if patience is None or self.sla_table.internal.any():
            return False
        stays = (
            1
            - patience.share
            + patience.share_over(half / max(self.system.behaviour.patience_factors or [1]))
        )
        return max(stays, 1 - self.demand.effort.share_within(half).min()) < _NEXT_TO_NONE

    @cached_property
    def usual_effort(self) -> Floats:
        """The hours of it that arrive in each hour of the week."""
        return np.asarray(self.demand.load().sum(axis=(0, 1)))

    @property
    def brief(self) -> Span:
        """For comparing staffings. A week of a large desk has as many requests as a small one's month."""
        system = self.system
        is_large = self.demand.weekly_requests >= _LARGE_WEEKLY_REQUESTS
        weeks_repay = self.forgets or math.prod(system.shape) > _FEW_CELLS
        if not (is_large and weeks_repay) or system.monthly_confidence:
            return self.month
        is_quick = all(sla.within_minutes <= DAY_MINUTES * (1 / 3 if sla.clock else 2) for sla in system.slas)
        return Span(min(self.month.warm_up_days, _SHORT_WARM_UP_DAYS if is_quick else MONTH.warm_up_days), 7)

    @property
    def brief_is_level(self) -> bool:
        """Whether brief replications show where a staffing stands, and not just how staffings differ."""
        return self.forgets or self.brief == self.month

    @property
    def shortest_level(self) -> Span:
        return self.brief if self.brief_is_level else self.month

    def draw(self, rng: np.random.Generator, replications: range, span: Span = MONTH) -> Traces:
        """Traces that are ready to simulate."""
        traces = self.sla_table.apply(self.sampler.draw(rng, replications, span))
        return draw_delays(rng, traces, self.sla_table, self.system.behaviour)

    def denominators(self, traces: Traces) -> Denominators:
        overhead = self.system.behaviour.overhead_minutes
        usual = self.usual_effort + self.demand.rates.sum(axis=(0, 1)) * overhead / 60
        return self.measures.denominators(traces, extra_work(traces, usual, overhead))


class Replications:
    """One stream of traces."""

    def __init__(
        self,
        simulator: Simulator,
        seed: int,
        stream: int,
        block: int | None = None,
        engine: Engine = "compiled",
        observe: Observer = lambda block, traces, times: None,
        span: Span | None = None,
    ) -> None:
        self._simulator = simulator
        self._seed = seed
        self._stream = stream
        self._engine = engine
        self._observe = observe
        self.span = span or simulator.month
        self.block = block or simulator.block
        self._block_requests = self.block * (simulator.demand.weekly_requests * self.span.days / 7 + 1)
        self.kept_blocks = max(1, int(_KEPT_BYTES / REQUEST.itemsize / self._block_requests))
        self._kept: dict[int, tuple[Traces, Denominators]] = {}
        self._drawn_before: set[int] = set()
        self._known: dict[bytes, ReplicationStats] = {}

    def traces(self, block: int) -> Traces:
        return self._drawn(block)[0]

    def stats(self, staffing: Staffing, blocks: int) -> ReplicationStats:
        return self.compare([staffing], blocks)[0]

    def until(
        self, is_enough: Callable[[ReplicationStats], bool], staffing: Staffing, looks: Iterable[int]
    ) -> ReplicationStats:
        """The results at the first look that is enough, or else at the last. A look is so many blocks."""
        for blocks in looks:
            if is_enough(stats := self.stats(staffing, blocks)):
                break
        return stats

    def compare(self, staffings: Sequence[Staffing], blocks: int) -> list[ReplicationStats]:
        """Each staffing's results on the first so many blocks, or on more if it has run more before."""
        distinct = {staffing.tobytes(): staffing for staffing in staffings}
        jobs = [
            (staffing, block)
            for key, staffing in distinct.items()
            for block in range(len(self._known.get(key, ())) // self.block, blocks)
        ]
        runs: dict[bytes, list[ReplicationStats]] = {}
        for run in self.run(jobs):
            key = run.staffing.tobytes()
            runs.setdefault(key, [self._known[key]] if key in self._known else []).append(run)
        self._known |= {key: ReplicationStats.joined(parts) for key, parts in runs.items()}
        return [self._known[staffing.tobytes()] for staffing in staffings]

    def run(self, jobs: Sequence[tuple[Staffing, int]]) -> list[ReplicationStats]:
        """Run each job, which is a staffing and the number of a block."""
        simulator, results = self._simulator, []
        # If the tick raises, the jobs that have not begun are cancelled.
        for stats in side_by_side(lambda job: self._run(*job), jobs, self._block_requests, simulator.threads):
            results.append(stats)
            simulator.simulations += self.block
            simulator.days += self.block * self.span.days
            simulator.tick()
        return results

    def _run(self, staffing: Staffing, block: int) -> ReplicationStats:
        traces, denominators = self._drawn(block)
        times = self._simulator.engines.run(traces, staffing, self._engine)
        self._observe(block, traces, times)
        return self._simulator.measures.stats(traces, denominators, staffing, times)

    def _drawn(self, block: int) -> tuple[Traces, Denominators]:
        if block in self._kept:
            return self._kept[block]
        simulator, replications = self._simulator, range(block * self.block, (block + 1) * self.block)
        rng = generator(self._seed, self._stream, block)
        traces = simulator.draw(rng, replications, self.span)
        drawn = traces, simulator.denominators(traces)
        # Fresh memory is slow. A search comes back to its blocks, but most streams use each once.
        if block < self.kept_blocks and (self._stream in _SEARCHES or block in self._drawn_before):
            self._kept[block] = drawn
        self._drawn_before.add(block)
        return drawn


def doubling(first: int, last: int) -> list[int]:
    """Looks, in blocks."""
    return [first << step for step in range(last.bit_length()) if first << step < last] + [last]
