"""One plain queue in three simulators: twelve workers, two priorities, lognormal effort, 85% load.

Each draws its own requests. It returns, for each replication and priority, how
many of the measured ones started on time and how many there were.
"""

import math
import random
from collections.abc import Iterator
from datetime import date

import ciw
import numpy as np
import simpy

from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.request import MEASURED_DAYS, WARM_UP_DAYS
from sasoc_engine.model.system import WEEK_MINUTES, Floats, ServiceSystem, Shift, Sla, Window
from sasoc_engine.simulation.replications import Replications, Simulator, Stream

_WORKERS, _HOURLY_EACH, _SIGMA = 12, 5.1, 0.6
_MU = -(_SIGMA**2) / 2  # of log hours: a mean of one hour
_WITHIN_HOURS = (0.1, 0.5)
_OPENS, _CLOSES = 24 * WARM_UP_DAYS, 24 * (WARM_UP_DAYS + MEASURED_DAYS)
REQUESTS_PER_REPLICATION = 2 * _HOURLY_EACH * _CLOSES


def ours(replications: int) -> Floats:
    slas = tuple(
        Sla(name, 0.5, 60 * hours, measure="response")
        for name, hours in zip("ab", _WITHIN_HOURS, strict=True)
    )
    system = ServiceSystem(
        "queue", ("a", "b"), ("agent",), (1,), (Shift("all", (Window(0, WEEK_MINUTES),)),), slas
    )
    effort = Effort(*(np.full((2, 1), value) for value in (_MU + math.log(60), _SIGMA, np.inf)))
    demand = DemandModel(
        date(2026, 1, 5), ("A",), np.full((1, 2, 168), _HOURLY_EACH), np.ones((1, 2, 1)), effort
    )
    sample = Replications(Simulator(system, demand, threads=1), 0, Stream.SCORE)
    stats = sample.stats(np.array([[_WORKERS]]), replications // sample.block)
    return np.stack([stats.whole[:, :2] - stats.part[:, :2], stats.whole[:, :2]], axis=2, dtype=np.float64)


def with_ciw(replications: int) -> Floats:
    counts = np.zeros((replications, 2, 2))
    network = ciw.create_network(
        arrival_distributions={name: [ciw.dists.Exponential(_HOURLY_EACH)] for name in "01"},
        service_distributions={name: [ciw.dists.Lognormal(_MU, _SIGMA)] for name in "01"},
        number_of_servers=[_WORKERS],
        priority_classes={"0": 0, "1": 1},
    )
    for replication in range(replications):
        ciw.seed(replication)
        simulation = ciw.Simulation(network)
        simulation.simulate_until_max_time(_CLOSES)
        waits = [
            (int(r.customer_class), r.waiting_time)
            for r in simulation.get_all_records()
            if r.arrival_date >= _OPENS
        ]
        counts[replication] = _count(waits)
    return counts


def with_simpy(replications: int) -> Floats:
    return np.array([_count(_simpy_waits(random.Random(seed))) for seed in range(replications)])


def _simpy_waits(rng: random.Random) -> list[tuple[int, float]]:
    env, waits = simpy.Environment(), []
    workers = simpy.PriorityResource(env, _WORKERS)

    def request(priority: int) -> Iterator[simpy.Event]:
        arrived = env.now
        with workers.request(priority) as turn:
            yield turn
            if arrived >= _OPENS:
                waits.append((priority, env.now - arrived))
            yield env.timeout(rng.lognormvariate(_MU, _SIGMA))

    def arrivals() -> Iterator[simpy.Event]:
        while env.now < _CLOSES:
            yield env.timeout(rng.expovariate(2 * _HOURLY_EACH))
            env.process(request(rng.getrandbits(1)))

    env.process(arrivals())
    env.run()
    return waits


def _count(waits: list[tuple[int, float]]) -> list[tuple[int, int]]:
    by_priority = ([wait for priority, wait in waits if priority == level] for level in range(2))
    return [
        (sum(wait <= most for wait in some), len(some))
        for some, most in zip(by_priority, _WITHIN_HOURS, strict=True)
    ]
