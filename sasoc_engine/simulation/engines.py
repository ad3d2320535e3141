"""The two simulators behind one call."""

from typing import Literal

import numpy as np

from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.request import MINUTE_MS, NEVER, Traces
from sasoc_engine.model.system import Staffing
from sasoc_engine.simulation import kernel, owned_kernel, reference
from sasoc_engine.simulation.interface import Duty, Rules, Run, Times
from sasoc_engine.simulation.sla_table import SlaTable
from sasoc_engine.simulation.stagger import Stagger, Timetable

Engine = Literal["compiled", "simpy"]

BUFFER = 100_000  # the most requests in one queue
_KERNEL_WORKERS = 1 << 16
_KEPT_TIMETABLES = 64


class Engines:
    """Runs one desk in either simulator. A replay passes a `duty` and `behaviour` for the system's own.

    To both simulators a break is a change of shift: each group of the timetable is a shift of its own.
    """

    def __init__(
        self,
        sla_table: SlaTable,
        buffer: int = BUFFER,
        duty: Duty | None = None,
        behaviour: Behaviour | None = None,
    ) -> None:
        system = sla_table.system
        behaviour = behaviour or system.behaviour
        self._sla_table = sla_table
        self._rules = Rules(
            duty=duty or Duty.of_steps(system.duty(), MINUTE_MS),
            can_take=system.can_take(),
            swing_threshold=system.swing_threshold,
            buffer=buffer,
            overhead_ms=round(behaviour.overhead_minutes / behaviour.time_on_queue * MINUTE_MS),
            away_per_effort=1 / behaviour.time_on_queue - 1,
            owned=behaviour.owned,
            finish_at_shift_end=behaviour.finish_at_shift_end,
            drain_ms=sla_table.drain_ms,
        )
        has_breaks = duty is None and any(shift.breaks for shift in system.shifts)
        self._stagger = Stagger(system, sla_table.demand) if has_breaks else None
        self._timetables: dict[bytes, tuple[Timetable, Rules]] = {}

    def run(self, traces: Traces, staffing: Staffing, engine: Engine = "compiled") -> Times:
        system = self._sla_table.system
        staffing = np.ascontiguousarray(staffing, dtype=np.int64)
        shape = self._rules.duty.on_duty.shape[1], len(system.skills)
        # The kernel checks no index, so a wrong staffing would corrupt memory.
        if staffing.shape != shape or staffing.min() < 0 or staffing.sum() > _KERNEL_WORKERS:
            raise ValueError(
                f"a staffing of {system.name} needs {shape[0]} rows (shifts) of {shape[1]} "
                f"counts (skills), none negative and {_KERNEL_WORKERS:,} at most in all"
            )
        if len(traces.give_up_ms) and np.diff(traces.bounds).max() > kernel.MOST_IMPATIENT_REQUESTS:
            raise ValueError(f"{system.name} has too many requests to simulate abandonment; split the system")
        if self._rules.owned and len(traces.lots) != len(traces.requests):
            raise ValueError(f"the requests of {system.name} have owners, so each needs a lot")
        if self._stagger and staffing.any():
            timetable, rules = self._with_breaks(self._stagger, staffing)
            start_ms, finish_ms, status, by_group = self._run(traces, timetable.staffing, rules, engine)
            busy_ms = np.zeros((len(traces), *shape), np.int64)
            np.add.at(busy_ms.swapaxes(0, 1), timetable.shift, by_group.swapaxes(0, 1))
        else:
            start_ms, finish_ms, status, busy_ms = self._run(traces, staffing, self._rules, engine)
        resolved_ms = finish_ms
        if len(traces.outside_ms):  # that wait occupies no worker, so neither simulator needs it
            resolved_ms = finish_ms + traces.outside_ms
            np.minimum(resolved_ms, NEVER, out=resolved_ms)
        return Times(start_ms, finish_ms, resolved_ms, status, busy_ms)

    def _with_breaks(self, stagger: Stagger, staffing: Staffing) -> tuple[Timetable, Rules]:
        """A staffing runs many blocks in a row, so its timetable is kept for a while."""
        key = staffing.tobytes()
        if (known := self._timetables.get(key)) is None:
            timetable = stagger.timetable(staffing)
            duty = Duty.of_steps(timetable.at_desk(self._sla_table.system), MINUTE_MS)
            known = timetable, self._rules._replace(duty=duty)
            if len(self._timetables) >= _KEPT_TIMETABLES:
                self._timetables.clear()
            self._timetables[key] = known
        return known

    def _run(self, traces: Traces, staffing: Staffing, rules: Rules, engine: Engine) -> Run:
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
        return kernel.simulate(traces.requests, traces.give_up_ms, *shared)

    def cross_check(self, traces: Traces, staffing: Staffing) -> None:
        """Raise unless both simulators give every request the same times and status."""
        compiled = self.run(traces, staffing)
        simpy = self.run(traces, staffing, "simpy")
        differ = int(np.not_equal(compiled[:-1], simpy[:-1]).any(axis=0).sum())
        if differ or not np.array_equal(compiled.busy_ms, simpy.busy_ms):
            raise RuntimeError(
                f"the two simulators disagree (on {differ:,} of {len(traces.requests):,} requests), so no "
                "staffing can be trusted; this is a fault in SASOC, please report it with your configuration"
            )
