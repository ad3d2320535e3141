"""What "best" means: the floors kept, the least shortfall from the targets, and the most requests on time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sasoc_engine.model.system import Floats
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.stats import ReplicationStats

# Each aim only breaks the ties of the one before. Weights do that more steadily than noisy comparisons.
_SHORTFALL_WEIGHT = 50
_FLOOR_WEIGHT = 5  # times that of the shortfall
_STRAIN_WEIGHT = 0.01
_COST_WEIGHT = 1e-4  # of one worker
_CLEAR_GAIN = 0.002  # as a share; less is no reason to move anybody


class Service(NamedTuple):
    """Every field adds up over teams."""

    squared_shortfall: float  # squares, so that no target is given up to spare the others
    under_floors: float  # the requests a week that would have to be on time as well, to keep every floor
    late: float  # requests a week
    requests: float  # that have an SLA
    strain: float  # occupancy and backlog growth beyond their caps
    cost: float  # in average workers

    @classmethod
    def of(cls, simulator: Simulator, stats: ReplicationStats, shares: Floats | None = None) -> "Service":
        """Customers who share an SLA count once, by the worst of them, so a crowd outweighs nobody."""
        measures = simulator.measures
        shares = stats.shares if shares is None else shares
        is_strain = np.zeros(measures.count, np.bool_)
        is_strain[measures.occupancy] = is_strain[measures.growth] = True
        of_targets = np.where(is_strain, 0, shares)
        of_targets[measures.late_in_period] = 0
        missed = simulator.constraints.group_margins(of_targets).clip(min=0)
        under_floors = simulator.constraints.margins(shares)[measures.late_in_period].clip(min=0)
        requests = measures.rates.sum(axis=1)
        costs = simulator.system.cell_costs()
        return cls(
            squared_shortfall=float(missed @ missed),
            under_floors=float(under_floors @ measures.floors.weekly_requests),
            late=float(shares[measures.late] @ requests),
            requests=float(requests.sum()),
            strain=simulator.constraints.shortfall(np.where(is_strain, shares, 0)),
            cost=float((costs * stats.staffing).sum() / costs.mean()),
        )

    @classmethod
    def together(cls, teams: Iterable["Service"]) -> "Service":
        return cls(*np.sum(list(teams), axis=0).tolist())

    @property
    def shortfall(self) -> float:
        return float(_shortfalls(np.array(self)))

    @property
    def late_share(self) -> float:
        return self.late / max(self.requests, 1e-9)

    @property
    def loss(self) -> float:
        return float(losses(np.array(self)))

    def clearly_beats(self, other: "Service") -> bool:
        gain = max(other.shortfall - self.shortfall, other.late_share - self.late_share)
        return self.loss < other.loss and gain > _CLEAR_GAIN


def losses(services: Floats) -> Floats:
    """Of services laid out on the last axis. Lower is better."""
    _, _, late, requests, strain, cost = np.moveaxis(services, -1, 0)
    main = _SHORTFALL_WEIGHT * _shortfalls(services) + late / np.maximum(requests, 1e-9)
    return np.asarray(main + _STRAIN_WEIGHT * strain + _COST_WEIGHT * cost)


def _shortfalls(services: Floats) -> Floats:
    """The root is steep near zero, so a pool that can keep even a quiet hour's floor does.

    In overload it is flat, so the busy hours are not given up for the floors of a few quiet ones.
    """
    squared_shortfall, under_floors, _, requests, _, _ = np.moveaxis(services, -1, 0)
    of_floors = np.sqrt(under_floors / np.maximum(requests, 1e-9))
    return np.asarray(np.sqrt(squared_shortfall) + _FLOOR_WEIGHT * of_floors)
