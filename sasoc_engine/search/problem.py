"""What the search minimises, and within what."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.limits import Rows, StaffingLimits
from sasoc_engine.model.system import Floats, Ints, Staffing
from sasoc_engine.search.params import RACE
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.constraints import Constraints
from sasoc_engine.simulation.replications import Replications, Simulator
from sasoc_engine.simulation.stats import ReplicationStats


@dataclass(frozen=True, eq=False)
class Problem:
    simulator: Simulator
    settings: SearchSettings
    limits: StaffingLimits  # `most` is cut to the most workers that could be of use
    constraints: Constraints  # eased where no staffing can meet them
    out_of_reach: dict[int, Finding]  # the cause, for each eased constraint
    keep: Staffing | None = None  # if given, the aim is to change this staffing as little as possible
    floor: float | None = None  # no cheaper staffing is feasible
    is_rough: bool = False  # the answer only compares variations of a desk, and is never verified
    sample: Replications | None = None  # the race's traces, where they are drawn already

    @property
    def heats(self) -> tuple[int, ...]:
        """The blocks that a staffing has run after each heat of the race."""
        return tuple(blocks for blocks in RACE.heats if blocks <= RACE.rough_blocks or not self.is_rough)

    @property
    def least_objective(self) -> float:
        """A lower bound on the objective of any feasible staffing."""
        return (self.floor or 0) if self.keep is None and self.settings.objective == "cost" else 0

    def objective(self, stats: ReplicationStats) -> float:
        known = self.known_objective(stats.staffing)
        return self._paper_cost(stats) if known is None else float(known)

    def known_objective(self, staffings: Ints) -> Floats | None:
        """The objective of one staffing or a stack of them, or None if it takes a simulation to know."""
        costs = np.asarray((self._cell_costs * staffings).sum(axis=(-2, -1)))
        if self.keep is None:
            return costs if self.settings.objective == "cost" else None
        change = staffings - self.keep
        # A worker who changes cell counts once. Cost only breaks ties.
        moved = np.maximum(change.clip(min=0).sum(axis=(-2, -1)), (-change).clip(min=0).sum(axis=(-2, -1)))
        return np.asarray(moved + costs / (10 * self._cell_costs.max() + 1e-9))

    def worker_value(self, staffing: Floats | Ints) -> float:
        """About what one worker adds to the objective."""
        if self.keep is not None:
            return 1
        if self.settings.objective == "cost":
            return max(float(self._cell_costs.mean()), 1e-9)
        return 0.5 / max(float(staffing.sum()), 1)

    def scale(self, staffing: Staffing) -> float:
        """About the size of the whole objective."""
        return self.worker_value(staffing) * max(int(staffing.sum()), 1)

    def known_rows(self) -> Rows:
        """The least paid hours for the work. With fewer, every SLA fails alike and only cost would steer."""
        system = self.simulator.system
        demand = self.simulator.demand
        requests = (demand.requests("cpk") * self._least_served()).sum(axis=0)
        effort = (requests * demand.effort.mean_minutes).sum(axis=0) / 60
        needs = system.routing.confined_work(
            effort + requests.sum(axis=0) * system.behaviour.overhead_minutes / 60
        )
        needs /= system.behaviour.pace
        needs[0] = max(needs[0], effort.sum() * system.behaviour.least_occupancy / system.max_occupancy)
        hours = np.kron(system.desk_hours, system.routing.bottlenecks).astype(np.float64)
        return Rows(hours[::-1], needs[::-1])  # the hardest work is provided for first

    def _least_served(self) -> Floats:
        """By customer, priority and queue: the share that must be served. The rest may be abandoned."""
        simulator = self.simulator
        table = simulator.sla_table
        customers = len(simulator.demand.customers)
        if simulator.system.behaviour.patience is None:
            return np.ones(simulator.demand.mix.shape)
        allowed = self.constraints.allowed
        # A place without an SLA has the index -1, and so no limit.
        may_be_late = np.r_[allowed[simulator.measures.late], 1][table.sla_index[:customers]].min(axis=3)
        may_abandon = may_be_late.clip(max=allowed[simulator.measures.abandoned])
        return np.where(table.internal[:customers, None, None], 1, 1 - may_abandon)

    def _paper_cost(self, stats: ReplicationStats) -> float:
        """The paper's single-stage cost, with r = s = 0.5:

        c = r (1 - sum of alpha u) + s mean |gamma' - gamma|
        """
        measures = self.simulator.measures
        paid_each = stats.totals[measures.occupancy] / np.maximum(stats.staffing.sum(axis=1), 1)
        utilization = stats.busy_hours.sum(axis=0) / np.maximum(paid_each[:, None] * stats.staffing, 1e-9)
        idleness = 1 - (self._workload * utilization).sum()
        attainment = 1 - stats.shares[measures.late]
        distances = abs(attainment - self.simulator.sla_table.targets)[measures.has_demand]
        return float(idleness + distances.sum() / max(len(distances), 1)) / 2

    @cached_property
    def _cell_costs(self) -> Floats:
        return self.simulator.system.cell_costs()

    @cached_property
    def _workload(self) -> Floats:
        """The paper's alpha: the share of work that arrives in each shift, by skill."""
        duty = self.simulator.system.hourly_duty()
        hours = duty / np.maximum(duty.sum(axis=0), 1) @ self.simulator.demand.load().sum(axis=0).T
        takes = self.simulator.system.routing.takes
        hours = hours @ (takes / takes.sum(axis=1, keepdims=True))
        return np.asarray(hours / max(hours.sum(), 1e-9))
