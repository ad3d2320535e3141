"""Whether the default plan keeps its floors, by a simulator that is not ours.

    python -m benchmarks.floors [--weeks N]

A generated centre gets its true calls. The bank gets calls at its forecast's rates, with talk times drawn
from its log, and its fitted patience and overhead. Each is planned with floors and without.
"""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import public_logs
from benchmarks.peers.centre import Centre, arrivals_at, waits_of
from benchmarks.tables import print_table
from sasoc_engine.model.system import WEEKDAYS, Floats, Ints
from sasoc_engine.simulation.stagger import Stagger
from sasoc_engine.week.planning import staff
from sasoc_engine.week.result import SystemResult
from sasoc_flows.answers.jobs import prepare_jobs
from sasoc_flows.answers.options import Choices, resolve_options
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_schemas.config import Config

Week = Callable[[np.random.Generator], tuple[Floats, Ints]]  # draws calls, and their priorities


def plan(config: Config, log: Log, *, floors: bool = True) -> SystemResult:
    [job] = prepare_jobs(resolve_options(config, Choices()), log)
    assert job.desk
    system = job.desk.system
    if not floors:
        system = replace(system, slas=tuple(replace(sla, min_day=None, min_hour=None) for sla in system.slas))
    return staff(replace(job.desk, system=system))


def delivered(result: SystemResult, week: Week, weeks: int, overhead: float = 0) -> pd.DataFrame:
    """A row for each call: its priority, day and hour, whether that is open, and whether it was on time."""
    assert result.fit and result.recommendation
    system, staffing = result.system, result.recommendation.score.staffing
    present = Stagger(system, result.fit.demand).schedule(staffing).by_worker().at_desk
    within = np.array([sla.within_minutes for sla in system.slas])
    rng = np.random.default_rng(1)
    frames = []
    for _ in range(weeks):
        calls, priority = week(rng)
        minute = calls[:, 0].astype(int)
        on_time = waits_of(calls, priority, present, overhead) <= within[priority]
        is_open = system.staffed_minutes(staffing)[minute]
        columns = {"priority": priority, "day": minute // 1440, "hour": minute // 60, "is_open": is_open}
        frames.append(pd.DataFrame(columns).assign(on_time=on_time))
    return pd.concat(frames)


def over_floors(result: SystemResult, calls: pd.DataFrame) -> tuple["pd.Series[float]", "pd.Series[float]"]:
    """Each day's and each open hour's share on time, less the default floor."""
    targets = np.array([sla.target for sla in result.system.slas])
    calls = calls.assign(over=calls["on_time"] - targets[calls["priority"]])
    days = calls.groupby(["day", "priority"])["over"].mean() + 0.1
    hours = calls[calls["is_open"]].groupby(["hour", "priority"])["over"].mean() + 0.3
    return days, hours


def as_forecast(result: SystemResult, log: Log) -> Week:
    assert result.fit
    demand = result.fit.demand
    rates = demand.rates.sum(axis=0)
    patience = result.system.behaviour.patience
    recent = log.requests[log.requests["effort_minutes"] > 0].tail(4 * round(demand.weekly_requests))
    talks = [recent["effort_minutes"][recent["priority"] == name] for name in result.system.priorities]

    def week(rng: np.random.Generator) -> tuple[Floats, Ints]:
        busy = np.ones(168)
        for cv, hours in (demand.week_cv, 168), (demand.day_spread, 24), (demand.hour_cv, 1):
            busy *= rng.gamma(cv**-2, cv**2, 168 // hours).repeat(hours) if cv else 1
        times = [arrivals_at(rng, rate * busy) for rate in rates]
        efforts = [rng.choice(talk, len(own)) for talk, own in zip(talks, times, strict=True)]
        priority = np.repeat(np.arange(len(times)), [len(own) for own in times])
        waits = np.full(len(priority), np.inf)
        if patience:
            waits = patience.scale_minutes * rng.weibull(patience.shape, len(priority))
        order = np.concatenate(times).argsort()
        return np.c_[np.concatenate(times), np.concatenate(efforts), waits][order], priority[order]

    return week


def true_calls(centre: Centre) -> Week:
    def week(rng: np.random.Generator) -> tuple[Floats, Ints]:
        calls = centre.calls(rng)
        return calls, np.zeros(len(calls), np.int64)

    return week


def _rows(name: str, config: Config, weeks: int, centre: Centre | None = None) -> Iterator[list[object]]:
    log = read_requests(config, config.as_of)
    for floors in (True, False):
        result = plan(config, log, floors=floors)
        assert result.recommendation
        if centre:
            calls = delivered(result, true_calls(centre), weeks)
        else:
            calls = delivered(
                result, as_forecast(result, log), weeks, result.system.behaviour.overhead_minutes
            )
        days, hours = over_floors(result, calls)
        day, hour = days.idxmin()[0], hours.idxmin()[0]
        yield [
            name,
            "default" if floors else "none",
            f"{result.system.paid_hours(result.recommendation.score.staffing):,.0f}",
            f"{calls['on_time'].mean():.0%}",
            f"{100 * days.min():+.1f}, {WEEKDAYS[day][:3]}",
            f"{100 * hours.min():+.1f}, {WEEKDAYS[hour // 24][:3]} {hour % 24:02}:00",
        ]


def _all_rows(weeks: int) -> Iterator[list[object]]:
    for calls in (3_000, 15_000):
        centre = Centre(calls)
        with tempfile.TemporaryDirectory() as folder:
            config = load_config(centre.write(Path(folder)))
            yield from _rows(f"Generated, {calls:,} calls", config, weeks, centre)
    if not public_logs.missing("technion_bank"):
        yield from _rows("The bank", public_logs.load("technion_bank", calibrated=True), weeks)
        yield from _rows("The bank, without outcomes", public_logs.load("technion_bank"), weeks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--weeks", type=int, default=200, help="how many are delivered; default: 200")
    print_table(
        ["Centre", "Floors", "Paid hours", "On time", "Worst day", "Worst hour"],
        _all_rows(parser.parse_args().weeks),
    )


if __name__ == "__main__":
    main()
