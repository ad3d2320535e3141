"""The two simulators behind one call."""

from functools import cached_property, partial
from typing import Literal

import numpy as np

from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.request import MINUTE_MS, NEVER, Traces
from sasoc_engine.model.schedule import Duty, Schedule
from sasoc_engine.model.system import Ints, Staffing
from sasoc_engine.simulation import kernel, owned_kernel, reference
from sasoc_engine.simulation.interface import Rules, Run, Times
from sasoc_engine.simulation.sla_table import SlaTable
from sasoc_engine.simulation.stagger import Stagger

Engine = Literal["compiled", "simpy"]

BUFFER = 100_000  # the most requests in one queue
_KERNEL_WORKERS = 1 << 16
_KEPT_SCHEDULES = 64


class Engines:
    """Runs one desk in either simulator. A replay passes a `behaviour` for the system's own.

    To both simulators a break is a change of shift: each group of a schedule is a shift of its own. And
    a worker who holds several requests at once is so many seats in a row.
    """

    def __init__(self, sla_table: SlaTable, buffer: int = BUFFER, behaviour: Behaviour | None = None) -> None:
        system = sla_table.system
        behaviour = behaviour or system.behaviour
        self._sla_table = sla_table
        self._rules = partial(
            Rules,
            takes=system.routing.takes,
            helps=system.routing.helps,
            own_first=not system.routing.is_ladder,
            stretches=tuple(behaviour.stretches.tolist()),
            swing_threshold=system.swing_threshold,
            buffer=buffer,
            overhead_ms=round(behaviour.overhead_minutes / behaviour.time_on_queue * MINUTE_MS),
            away_per_effort=1 / behaviour.time_on_queue - 1,
            owned=behaviour.owned,
            finish_at_shift_end=behaviour.finish_at_shift_end,
            drain_ms=sla_table.drain_ms,
        )
        self._looks = kernel.looks_of(system.routing)
        self._seats = len(behaviour.concurrency)
        self._has_breaks = any(shift.breaks for shift in system.shifts)
        self._staggered: dict[bytes, tuple[Ints, Staffing, Duty]] = {}

    def run(self, traces: Traces, people: Staffing | Schedule, engine: Engine = "compiled") -> Times:
        """A staffing works the system's shifts, with their breaks. A schedule's busy time is by group."""
        if isinstance(people, Schedule):
            run = self._run(traces, people.staffing, people.duty, engine)
        else:
            run = self._run_shifts(traces, people, engine)
        start_ms, finish_ms, status, busy_ms = run
        busy_ms //= self._seats
        resolved_ms = finish_ms
        if len(traces.outside_ms):  # that wait occupies no worker, so neither simulator needs it
            resolved_ms = finish_ms + traces.outside_ms
            np.minimum(resolved_ms, NEVER, out=resolved_ms)
        return Times(start_ms, finish_ms, resolved_ms, status, busy_ms)

    @cached_property
    def _shifts(self) -> Duty:
        return Duty.of_steps(self._sla_table.system.duty(), MINUTE_MS)

    @cached_property
    def _stagger(self) -> Stagger:
        return Stagger(self._sla_table.system, self._sla_table.demand)

    def _run_shifts(self, traces: Traces, staffing: Staffing, engine: Engine) -> Run:
        if not (self._has_breaks and np.any(staffing)):
            return self._run(traces, staffing, self._shifts, engine)
        shift, groups, duty = self._with_breaks(self._checked(staffing, self._shifts))
        start_ms, finish_ms, status, by_group = self._run(traces, groups, duty, engine)
        busy_ms = np.zeros((len(traces), *self._sla_table.system.shape), np.int64)
        np.add.at(busy_ms.swapaxes(0, 1), shift, by_group.swapaxes(0, 1))
        return start_ms, finish_ms, status, busy_ms

    def _with_breaks(self, staffing: Staffing) -> tuple[Ints, Staffing, Duty]:
        """A staffing runs many blocks in a row, so the small parts of its schedule are kept for a while."""
        key = staffing.tobytes()
        if (known := self._staggered.get(key)) is None:
            schedule = self._stagger.schedule(staffing)
            if len(self._staggered) >= _KEPT_SCHEDULES:
                self._staggered.clear()
            known = self._staggered[key] = schedule.shift, schedule.staffing, schedule.duty
        return known

    def _checked(self, staffing: Staffing, duty: Duty) -> Staffing:
        """The kernel checks no index, so a wrong staffing would corrupt memory."""
        system = self._sla_table.system
        staffing = np.ascontiguousarray(staffing, dtype=np.int64)
        shape = duty.on_duty.shape[1], len(system.skills)
        if staffing.shape != shape or staffing.min() < 0 or staffing.sum() > _KERNEL_WORKERS:
            raise ValueError(
                f"a staffing of {system.name} needs {shape[0]} rows (shifts) of {shape[1]} "
                f"counts (skills), none negative and {_KERNEL_WORKERS:,} at most in all"
            )
        return staffing

    def _run(self, traces: Traces, staffing: Staffing, duty: Duty, engine: Engine) -> Run:
        name = self._sla_table.system.name
        staffing = self._checked(self._seats * np.asarray(staffing), duty)
        rules = self._rules(duty)
        if len(traces.give_up_ms) and np.diff(traces.bounds).max() > kernel.MOST_IMPATIENT_REQUESTS:
            raise ValueError(f"{name} has too many requests to simulate abandonment; split the system")
        if rules.owned and len(traces.lots) != len(traces.requests):
            raise ValueError(f"the requests of {name} have owners, so each needs a lot")
        if engine == "simpy":
            runs = [
                reference.simulate(self._sla_table, traces[index : index + 1], staffing, rules)
                for index in range(len(traces))
            ]
            start_ms, finish_ms, status, busy_ms = map(np.concatenate, zip(*runs, strict=True))
            return start_ms, finish_ms, status, busy_ms
        # Each kernel is compiled on its first use, so a pooled desk never waits for the other.
        shared = traces.bounds, traces.measure_from_ms, traces.measured_ms, staffing, rules
        if rules.owned:
            return owned_kernel.simulate(traces.requests, traces.give_up_ms, traces.lots, *shared)
        return kernel.simulate(traces.requests, traces.give_up_ms, self._looks, *shared)

    def cross_check(self, traces: Traces, people: Staffing | Schedule) -> None:
        """Raise unless both simulators give every request the same times and status."""
        compiled = self.run(traces, people)
        simpy = self.run(traces, people, "simpy")
        differ = int(np.not_equal(compiled[:-1], simpy[:-1]).any(axis=0).sum())
        if differ or not np.array_equal(compiled.busy_ms, simpy.busy_ms):
            raise RuntimeError(
                f"the two simulators disagree (on {differ:,} of {len(traces.requests):,} requests), so no "
                "staffing can be trusted; this is a fault in SASOC, please report it with your configuration"
            )
