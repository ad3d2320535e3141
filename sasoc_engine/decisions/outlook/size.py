"""The busiest week that an outlook can staff."""

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import MAX_WORKERS, ServiceSystem

MOST_REQUESTS = 1_000_000  # in a week; each simulated one takes memory


def most_requests(system: ServiceSystem, demand: DemandModel) -> float:
    """The requests of a week that can be simulated, and that the most workers of any system could serve."""
    if not demand.weekly_requests:
        return MOST_REQUESTS
    minutes = MAX_WORKERS * system.max_occupancy * 60 * float(system.shift_hours.max())
    return min(MOST_REQUESTS, minutes / demand.mean_effort_minutes)
