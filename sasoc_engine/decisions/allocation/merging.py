"""Several teams as one desk. Each request keeps its own team's arrivals, effort, deadlines and waits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.decisions.allocation.pool import Team
from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.findings import FindingError, found
from sasoc_engine.model.request import MONTH, Span, Traces
from sasoc_engine.model.system import MAX_WORKERS, Floats, Ints, Limit, ServiceSystem, Shift, Sla
from sasoc_engine.simulation.replications import Simulator


def merged(teams: Sequence[Team], threads: int | None) -> Team:
    """Priorities are matched by their rank, skills by their name, and shifts by their hours."""
    first = teams[0].system
    for team in teams:
        if (team.system.skills, team.system.takes, team.system.helps) != (
            first.skills,
            first.takes,
            first.helps,
        ):
            raise FindingError(found("skills_differ", subject=team.system.name, other=first.name))
        if _kind(team.system.behaviour) != _kind(first.behaviour):
            raise FindingError(found("desks_differ", subject=team.system.name, other=first.name))

    shifts, places = _shifts(teams)

    def summed(tables: Sequence[Ints]) -> Ints:
        total = np.zeros((len(shifts), len(first.skills)), np.int64)
        for rows, table in zip(places, tables, strict=True):
            np.add.at(total, rows, table)
        return total

    least, most = (summed(bounds) for bounds in zip(*(team.system.bounds() for team in teams), strict=True))
    limits = tuple(
        Limit(shifts[shift].name, first.skills[skill], int(least[shift, skill]), int(most[shift, skill]))
        for shift, skill in np.ndindex(least.shape)
    )
    system = replace(_system(teams), shifts=shifts, limits=limits)
    known = [team.today for team in teams if team.today is not None]
    today = summed(known) if len(known) == len(teams) else None
    simulator = _MergedSimulator(system, [team.simulator for team in teams], threads)
    return Team(simulator, today, sum(team.least_hours for team in teams))


class _MergedSimulator(Simulator):
    def __init__(self, system: ServiceSystem, teams: list[Simulator], threads: int | None) -> None:
        super().__init__(system, _demand(system, teams), threads)
        self._teams = teams
        self.usual_effort = np.sum([team.usual_effort for team in teams], axis=0)

    def draw(self, rng: np.random.Generator, replications: range, span: Span = MONTH) -> Traces:
        parts = [team.draw(rng, replications, span) for team in self._teams]
        customers = 0
        for team, part in zip(self._teams, parts, strict=True):
            part.requests["customer"] += customers
            customers += len(team.demand.customers)
        requests = np.concatenate([part.requests for part in parts])
        replication = np.concatenate([np.arange(len(part)).repeat(np.diff(part.bounds)) for part in parts])
        order = np.lexsort((requests["arrival_ms"], replication))

        def joined(drawn: list[NDArray[Any]]) -> NDArray[Any]:
            if not any(map(len, drawn)):
                return drawn[0]
            # Resizing gives zeros to a team whose requests never wait outside.
            whole = [np.resize(one, len(part.requests)) for one, part in zip(drawn, parts, strict=True)]
            return np.concatenate(whole)[order]

        together = replace(
            parts[0],
            requests=requests[order],
            bounds=np.sum([part.bounds for part in parts], axis=0),
            give_up_ms=joined([part.give_up_ms for part in parts]),
            outside_ms=joined([part.outside_ms for part in parts]),
            lots=joined([part.lots for part in parts]),
        )
        return self.sla_table.rank(together)


def _kind(behaviour: Behaviour) -> tuple[object, ...]:
    return behaviour.patience is None, behaviour.finish_at_shift_end, behaviour.concurrency


def _shifts(teams: Sequence[Team]) -> tuple[tuple[Shift, ...], list[list[int]]]:
    """The distinct shifts, and the place among them of each team's own."""
    shifts: list[Shift] = []
    places = []
    for team in teams:
        own = []
        for shift in team.system.shifts:
            unnamed = [replace(one, name="") for one in shifts]
            if replace(shift, name="") in unnamed:
                own.append(unnamed.index(replace(shift, name="")))
                continue
            is_taken = any(one.name == shift.name for one in shifts)
            own.append(len(shifts))
            shifts.append(replace(shift, name=_of_team(team.system, shift.name)) if is_taken else shift)
        places.append(own)
    return tuple(shifts), places


def _system(teams: Sequence[Team]) -> ServiceSystem:
    """The rules of the team with the most work, and the strictest of all the teams' caps."""
    systems = [team.system for team in teams]
    work = np.array([team.simulator.demand.load().sum() + 1e-9 for team in teams])
    requests = np.array([team.simulator.demand.weekly_requests + 1e-9 for team in teams])
    largest = systems[work.argmax()]
    priorities = max((system.priorities for system in systems), key=len)
    behaviour = replace(
        largest.behaviour,
        overhead_minutes=float(
            np.average([one.behaviour.overhead_minutes for one in systems], weights=requests)
        ),
        time_on_queue=float(work.sum() / (work / [one.behaviour.time_on_queue for one in systems]).sum()),
        owned=all(one.behaviour.owned for one in systems),
    )
    return replace(
        largest,
        name=" + ".join(system.name for system in systems),
        priorities=priorities,
        skill_costs=tuple(np.average([one.skill_costs for one in systems], axis=0, weights=work).tolist()),
        slas=tuple(sla for team in teams for sla in _slas(team, priorities)),
        internal_customers=tuple(_of_team(one, name) for one in systems for name in one.internal_customers),
        preempt=tuple(priorities[largest.priorities.index(name)] for name in largest.preempt),
        max_occupancy=min(one.max_occupancy for one in systems),
        max_abandoned=min((one.max_abandoned for one in systems if one.max_abandoned), default=None),
        min_on_duty=max(one.min_on_duty for one in systems),
        max_workers=min(sum(one.max_workers for one in systems), MAX_WORKERS),
        open=tuple(window for one in systems for window in one.open),
        behaviour=behaviour,
    )


def _slas(team: Team, priorities: tuple[str, ...]) -> list[Sla]:
    system = team.system
    return [
        replace(
            one.sla,
            customer=_of_team(system, one.customer),
            priority=priorities[system.priorities.index(one.sla.priority)],
            team=system.name,
        )
        for one in team.simulator.sla_table.customer_slas
    ]


def _demand(system: ServiceSystem, teams: list[Simulator]) -> DemandModel:
    """Its effort is a blend that only starts the search. No request is drawn from it."""

    def padded(table: Floats, axis: int) -> Floats:
        widths = [
            (0, len(system.priorities) - size if place == axis else 0)
            for place, size in enumerate(table.shape)
        ]
        return np.pad(table, widths)

    demands = [team.demand for team in teams]
    work = sum(padded(demand.load().sum(axis=2), 0) for demand in demands)
    requests = sum(padded(demand.requests("pk"), 0) for demand in demands)
    minutes = (60 * work + 1e-9) / (requests + 1e-9)
    sigma = np.ones_like(minutes)
    return replace(
        demands[0],
        customers=tuple(_of_team(team.system, name) for team in teams for name in team.demand.customers),
        rates=np.concatenate([padded(demand.rates, 1) for demand in demands]),
        mix=np.concatenate([padded(demand.mix, 1) for demand in demands]),
        effort=Effort(np.log(minutes) - sigma**2 / 2, sigma, sigma * np.inf),
    )


def _of_team(system: ServiceSystem, name: str) -> str:
    return f"{system.name}/{name}"
