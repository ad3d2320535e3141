"""A backtest's weeks, and their totals: overall, and for each SLA."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Literal

import numpy as np

from sasoc_engine.model.results import Attainment, Recommendation, Replay, ReplayedSla
from sasoc_flows.wording.records import Record


@dataclass(frozen=True, eq=False)
class PlayedWeek:
    recommendation: Recommendation
    replay: Replay


@dataclass(frozen=True)
class UnplayedWeek:
    week_start: date
    status: Literal["skipped", "failed"]
    reason: str


Weeks = Sequence[PlayedWeek | UnplayedWeek]


@dataclass(frozen=True)
class Summary:
    """One or more replayed weeks. An error is absolute errors, summed, over the real requests."""

    requests: int
    forecast_requests: float
    cost: float  # of the mean week
    attainment: Attainment | None
    forecast_error: float  # of hours
    baseline_error: float | None
    weekly_forecast_error: float  # of whole weeks
    weekly_baseline_error: float | None

    @classmethod
    def of(cls, weeks: Sequence[Replay]) -> "Summary":
        real = np.array([week.requests for week in weeks])
        totals = np.array([(week.forecast_requests, week.baseline_requests) for week in weeks], np.float64)
        errors = np.array([(week.forecast_error, week.baseline_error) for week in weeks], np.float64)
        hourly, weekly = real @ errors / real.sum(), np.abs(totals.T - real).sum(axis=1) / real.sum()
        has_baseline = np.isfinite(hourly[1])
        return cls(
            requests=int(real.sum()),
            forecast_requests=float(totals[:, 0].sum()),
            cost=float(np.mean([week.cost for week in weeks])),
            attainment=Attainment.of(sla for week in weeks for sla in week.slas),
            forecast_error=float(hourly[0]),
            baseline_error=float(hourly[1]) if has_baseline else None,
            weekly_forecast_error=float(weekly[0]),
            weekly_baseline_error=float(weekly[1]) if has_baseline else None,
        )


def replays_of(weeks: Weeks) -> list[Replay]:
    return [week.replay for week in weeks if isinstance(week, PlayedWeek)]


def by_sla(replays: Sequence[Replay]) -> dict[tuple[str, str, str], Attainment]:
    slas: dict[tuple[str, str, str], list[ReplayedSla]] = defaultdict(list)
    for sla in (sla for replay in replays for sla in replay.slas):
        slas[sla.customer, sla.sla.priority, sla.sla.measure].append(sla)
    return {key: attainment for key, weeks in slas.items() if (attainment := Attainment.of(weeks))}


def sla_totals(replays: Sequence[Replay]) -> list[Record]:
    return [
        {"customer": customer, "priority": priority, "measure": measure} | asdict(pooled)
        for (customer, priority, measure), pooled in by_sla(replays).items()
    ]


def totals(replays: Sequence[Replay]) -> Record:
    summary = asdict(Summary.of(replays))
    attainment = summary.pop("attainment") or {}
    shares = {key: attainment.get(key) for key in ("target", "promised", "replayed")}
    return summary | shares | {"slas": sla_totals(replays)}


def week_record(week: PlayedWeek | UnplayedWeek) -> Record:
    if isinstance(week, UnplayedWeek):
        return asdict(week)
    return {
        "week_start": week.replay.week_start,
        "status": week.recommendation.status,
        "workers": week.recommendation.score.workers,
        "real_effort_share": week.replay.real_effort_share,
    } | totals([week.replay])
