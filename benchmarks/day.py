"""The day: the bank's share on time by hour beside Erlang C's, and a plan with lunches as Ciw delivers it.

python -m benchmarks.day [--quick] [hours | lunches]...
"""

import sys
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from benchmarks import public_logs
from benchmarks.tables import print_chosen
from sasoc_engine.calibration import duty
from sasoc_engine.calibration.calibrate import calibrate
from sasoc_engine.calibration.past import RESPONSE, PastWeeks
from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.system import WEEK_MINUTES, Break, Floats, ServiceSystem, Shift, Sla, Window
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.intervals.required import share_started
from sasoc_engine.simulation.replay import is_within
from sasoc_engine.simulation.stagger import Stagger
from sasoc_flows.inputs.configuration import resolve_as_of
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests

_QUICK = "--quick" in sys.argv
_LUNCH = Break(30, 150, 300)
_MINUTES, _SIGMA, _WITHIN = 5, 0.6, 0.5
_PROFILE = np.array([0.8, 1.1, 1.15, 1.0, 0.85, 1.05, 1.0, 0.75])  # from 9 to 17


def _hours() -> Iterator[list[str]]:
    """Each week is replayed on a calibration from before it. Erlang C gets its calls, talk and people."""
    yield ["Hours of the day", "Calls", "Our error", "Erlang C's", "Erlang C's, with our overhead"]
    config = public_logs.load("technion_bank", calibrated=True)
    as_of = resolve_as_of(config, None)
    outcomes = model_desk(config, "bank", read_requests(config, as_of), as_of).outcomes
    assert outcomes
    record, inputs = outcomes.record, outcomes.inputs
    last = int(record.known_until // WEEK_MINUTES)
    cells = []
    for week in range(last - (1 if _QUICK else 12), last):
        calibration = calibrate(record.before(week * WEEK_MINUTES), inputs, None)
        assert calibration.effort
        past = PastWeeks(record, inputs, range(week, week + 1), calibration.effort)
        allowed = past.real.allowed[:, RESPONSE]
        real = is_within(past.real.took[:, RESPONSE], allowed)
        ours = is_within(past.simulate(calibration.behaviour)[..., RESPONSE], allowed).mean(axis=0)

        half_hour = (record.opened[past.real.rows] % WEEK_MINUTES // 30).astype(np.int64)
        people = duty.people_on_duty(record, inputs.system, week, 1).sum(axis=0).reshape(336, -1).mean(axis=1)
        calls = np.bincount(half_hour, minlength=336)
        talk = float(np.nanmean(record.history.effort_minutes[past.real.rows]))
        erlangs = [
            _erlang_c(people, calls * minutes / 30, np.nanmedian(allowed) / minutes)[half_hour]
            for minutes in (talk, talk + calibration.behaviour.overhead_minutes)
        ]
        for hour in range(24):
            if (rows := (half_hour // 2 % 24 == hour) & np.isfinite(allowed)).any():
                errors = [abs(one[rows].mean() - real[rows].mean()) for one in (ours, *erlangs)]
                cells.append([hour, rows.sum(), *errors])
    table = np.array(cells)
    for first, end in (7, 10), (10, 13), (13, 16), (16, 19), (19, 24), (7, 24):
        some = table[(table[:, 0] >= first) & (table[:, 0] < end)]
        errors = np.average(some[:, 2:], axis=0, weights=some[:, 1])
        yield [f"{first} to {end}", f"{some[:, 1].sum():,.0f}", *(f"{100 * error:.1f}" for error in errors)]


def _erlang_c(people: Floats, load: Floats, wait: float) -> Floats:
    """Between whole numbers of people it is interpolated."""
    fewer = people.astype(np.int64)
    low, high = (
        np.where(agents > load, share_started(np.maximum(agents, 1), load, load, wait, None), 0)
        for agents in (fewer, fewer + 1)
    )
    return np.asarray(low + (people - fewer) * (high - low))


def _lunches() -> Iterator[list[str]]:
    yield ["Calls an hour", "Agents", "Promised", "Delivered", "With lunches spread evenly"]
    shift = Shift("day", tuple(Window((24 * day + 9) * 60, 480) for day in range(5)), breaks=(_LUNCH,))
    slas = (Sla("P1", 0.8, _WITHIN, measure="response"),)
    system = ServiceSystem(
        "phones",
        ("P1",),
        ("agent",),
        (1,),
        (shift,),
        slas,
        max_occupancy=1,
        behaviour=Behaviour(finish_at_shift_end=True),
    )
    effort = Effort(*(np.full((1, 1), one) for one in (np.log(_MINUTES) - _SIGMA**2 / 2, _SIGMA, np.inf)))
    for hourly in (60, 150)[: 1 if _QUICK else None]:
        rates = np.zeros((7, 24))
        rates[:5, 9:17] = hourly * _PROFILE
        demand = DemandModel(date(2026, 1, 5), ("A",), rates.reshape(1, 1, -1), np.ones((1, 1, 1)), effort)
        plan = recommend(system, demand, SearchSettings()).score
        starts = Stagger(system, demand).schedule(plan.staffing).by_worker().breaks[:, 1]
        ours = (starts[starts // 1440 == 1] % 1440 - 9 * 60).tolist()
        even = np.linspace(_LUNCH.earliest, _LUNCH.latest, plan.workers).tolist()
        shares = (
            _in_ciw(hourly, lunches, days=(600 if _QUICK else 9_000) // hourly) for lunches in (ours, even)
        )
        yield [str(hourly), str(plan.workers), *(f"{share:.1%}" for share in (plan.attainment or 0, *shares))]


def _in_ciw(hourly: float, lunches: Sequence[float], days: int) -> float:
    """A lunch is a customer who goes first. So an agent ends the call in hand, and then takes all of it."""
    import ciw

    on_time = []
    for day in range(days):
        ciw.seed(day)
        calls = ciw.dists.PoissonIntervals((hourly * _PROFILE / 60).tolist(), list(range(60, 481, 60)), 480)
        gaps = ciw.dists.Sequential([*np.diff([0, *sorted(lunches)]).tolist(), 1e9])
        talk = ciw.dists.Lognormal(np.log(_MINUTES) - _SIGMA**2 / 2, _SIGMA)
        network = ciw.create_network(
            arrival_distributions={"call": [calls], "lunch": [gaps]},
            service_distributions={"call": [talk], "lunch": [ciw.dists.Deterministic(_LUNCH.minutes)]},
            priority_classes={"call": 1, "lunch": 0},
            number_of_servers=[len(lunches)],
        )
        simulation = ciw.Simulation(network)
        simulation.simulate_until_max_time(560)
        records = (one for one in simulation.get_all_records() if one.customer_class == "call")
        on_time += [one.waiting_time <= _WITHIN for one in records if one.arrival_date < 480]
    return float(np.mean(on_time))


def main() -> None:
    print_chosen({"hours": _hours, "lunches": _lunches})


if __name__ == "__main__":
    main()
