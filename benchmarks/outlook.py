"""The outlook's forecast on long series, its people against full searches, and its time against a plan's.

    python -m benchmarks.outlook [--quick] [--only forecast|week|people] [--peer PYTHON]

PYTHON is an interpreter that has statsforecast.
"""

import argparse
import json
import subprocess
import time
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks.long_series import generated_series, planned_days, real_series
from benchmarks.paper import paper_systems
from benchmarks.tables import print_table
from sasoc_engine.decisions.outlook.forecast import Forecast, VolumeAssumptions, forecast_volume
from sasoc_engine.decisions.outlook.hiring import Workforce
from sasoc_engine.decisions.outlook.past import DailyCounts
from sasoc_engine.decisions.outlook.people import people_curve
from sasoc_engine.decisions.outlook.results import Outlook, with_people
from sasoc_engine.model.system import Bools, Floats
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.evidence import explain

_HORIZONS = (13, 26)
_BASELINE_WEEKS = 60  # that last year's ratio needs
_PLAN_HISTORY_WEEKS = 26
_SAMPLED_WEEKS = (8, 21, 34, 47)


def _forecast_at(counts: DailyCounts, origin: int, first: int = 0) -> Forecast:
    past = DailyCounts(counts.first_day + timedelta(weeks=first), counts.requests[7 * first : 7 * origin])
    return forecast_volume(past, VolumeAssumptions(), counts.first_day + timedelta(weeks=origin))


def _sound_weeks(counts: DailyCounts) -> Bools:
    """Weeks with requests on most days. The rule is not SASOC's, so that SASOC cannot choose its own test."""
    return (counts.requests.reshape(-1, 7) > 0).sum(axis=1) > 3


def _baselines(weeks: Floats, origin: int) -> dict[str, Floats]:
    flat = np.full(26, weeks[origin - 8 : origin].mean())
    if origin < _BASELINE_WEEKS:
        return {"Flat": flat, "Last year": flat}
    last_year = weeks[origin - 52 : origin - 26] / weeks[origin - 60 : origin - 52].mean()
    return {"Flat": flat, "Last year": flat * last_year}


def _score(counts: DailyCounts, count: int, peer: str | None) -> tuple[dict[str, Floats], float]:
    """Each method's mean error at each horizon, and the share of weeks that the band held."""
    real = counts.requests.reshape(-1, 7).sum(axis=1)
    is_sound = _sound_weeks(counts)
    # A gap is no one's error: it is filled in for the other methods, and never scored.
    filled = np.interp(np.arange(len(real)), np.flatnonzero(is_sound), real[is_sound])
    last = len(real) - 26
    origins = np.linspace(min(_BASELINE_WEEKS, last - count + 1), last, count).round().astype(int).tolist()

    ours = [_forecast_at(counts, origin) for origin in origins]
    methods = [
        {"SASOC": forecast.requests} | _baselines(filled, origin)
        for forecast, origin in zip(ours, origins, strict=True)
    ]
    if peer:
        script = Path(__file__).parent / "peers" / "forecasts.py"
        histories = json.dumps([filled[:origin].tolist() for origin in origins])
        done = subprocess.run(
            [peer, "-I", script], input=histories, capture_output=True, text=True, check=True
        )
        methods = [own | other for own, other in zip(methods, json.loads(done.stdout), strict=True)]

    coming = np.add.outer(origins, np.arange(26))

    def error(name: str, horizon: int) -> float:
        month = slice(horizon - 4, horizon)
        totals = np.array([np.sum(method[name][month]) for method in methods])
        errors = np.abs(totals / np.maximum(real[coming[:, month]].sum(axis=1), 1) - 1)
        return float(errors[is_sound[coming[:, month]].all(axis=1)].mean())

    low = np.array([forecast.low[:26] for forecast in ours])
    high = np.array([forecast.high[:26] for forecast in ours])
    held = ((low <= real[coming]) & (real[coming] <= high))[is_sound[coming]].mean()
    return {name: np.array([error(name, horizon) for horizon in _HORIZONS]) for name in methods[0]}, held


def forecast_table(series: dict[str, DailyCounts], origins: int, peer: str | None) -> None:
    scores = {name: _score(counts, origins, peer) for name, counts in series.items()}
    methods = list(next(iter(scores.values()))[0])
    means = {method: np.mean([errors[method] for errors, _ in scores.values()], axis=0) for method in methods}
    scores["Mean"] = means, np.mean([held for _, held in scores.values()])
    rows = [
        [
            name,
            *(" / ".join(f"{100 * error:.1f}" for error in errors[method]) for method in methods),
            f"{held:.0%}",
        ]
        for name, (errors, held) in scores.items()
    ]
    print_table(["Error in %, 13 / 26 weeks ahead", *methods, "In the band"], rows)


def week_row(name: str, counts: DailyCounts, count: int) -> list[str]:
    """The error in the planned week: of the plan, which the outlook starts from, and of the long forecast."""
    real = counts.requests.reshape(-1, 7).sum(axis=1)
    is_sound = _sound_weeks(counts)
    spread = np.unique(np.linspace(_BASELINE_WEEKS, len(real) - 1, count).astype(int)).tolist()
    origins = [origin for origin in spread if is_sound[origin]]
    planned = [planned_days(counts, origin).sum() for origin in origins]
    same_weeks = [_forecast_at(counts, one, one - _PLAN_HISTORY_WEEKS).requests[0] for one in origins]
    all_weeks = [_forecast_at(counts, origin).requests[0] for origin in origins]
    errors = np.abs(np.array([planned, same_weeks, all_weeks]) / real[origins] - 1).mean(axis=1)
    return [name, *(f"{100 * error:.1f}" for error in errors)]


def people_row(name: str, weeks: tuple[int, ...]) -> list[object]:
    """A generated system, with four years of growth and a season behind it."""
    system, demand = paper_systems()[name]
    settings = SearchSettings()
    past = np.arange(-208, 0)
    volumes = demand.weekly_requests * np.exp(0.003 * past + 0.2 * np.sin(2 * np.pi * past / 52.18))
    days = np.random.default_rng(0).poisson(np.repeat(volumes / 7, 7)).astype(np.float64)
    counts = DailyCounts(demand.week_start - timedelta(len(days)), days)
    recommend(system, demand, replace(settings, iterations=10))  # so that compiling is not timed

    started = time.perf_counter()
    plan = recommend(system, demand, settings)
    planned = time.perf_counter()
    forecast = forecast_volume(counts, VolumeAssumptions(), demand.week_start)
    curve = people_curve(system, demand, plan, forecast, settings, lambda stage, share: None)
    workforce = Workforce(system.people_to_employ(plan.score.staffing), 0.15, 8, 6)
    outlook = with_people(Outlook(system, date.min, 52, forecast), curve, workforce, settings.seed)
    looked_ahead = time.perf_counter()
    explain(system, demand, plan, settings)
    week_seconds = planned - started + time.perf_counter() - looked_ahead

    pairs = []
    for week in weeks:
        searched = recommend(
            system, demand.scaled(forecast.ordinary[week] / demand.weekly_requests), settings
        )
        pairs.append(
            f"{outlook.people[week].sum()} / {sum(system.people_to_employ(searched.score.staffing))}"
        )
    return [name, *pairs, f"{(looked_ahead - started) / week_seconds:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--only", choices=["forecast", "week", "people"])
    parser.add_argument("--peer", metavar="PYTHON")
    arguments = parser.parse_args()
    origins = 2 if arguments.quick else 20
    if arguments.only in (None, "forecast"):
        for series in (real_series(), generated_series()):
            forecast_table(series, origins, arguments.peer)
    if arguments.only in (None, "week"):
        # One week's error is far noisier than a month's, so it gets more origins.
        rows = (week_row(*named, 10 * origins) for named in (real_series() | generated_series()).items())
        methods = ["The plan", "The outlook's model, on the same weeks", "On all weeks"]
        print_table(["Error in %, the planned week", *methods], rows)
    if arguments.only in (None, "people"):
        names = ["SS1"] if arguments.quick else ["SS1", "SS4"]
        weeks = _SAMPLED_WEEKS[:2] if arguments.quick else _SAMPLED_WEEKS
        header = ["People: outlook / search", *(f"Week {week}" for week in weeks), "Time, in plans"]
        print_table(header, [people_row(name, weeks) for name in names])


if __name__ == "__main__":
    main()
