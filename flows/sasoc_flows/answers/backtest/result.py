"""A backtest, as a record and as blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from sasoc_engine.model.results import Attainment, Replay
from sasoc_flows.answers.answer import Answer
from sasoc_flows.answers.backtest.weeks import (
    Summary,
    UnplayedWeek,
    Weeks,
    by_sla,
    replays_of,
    totals,
    week_record,
)
from sasoc_flows.answers.blocks import Block, Bullets, Heading, Paragraph, Table, percent_cell
from sasoc_flows.wording.records import Record

_TOLERANCE = 0.02  # how far under its promise a plan may fall and still be said to hold
_MOST_SLAS = 5
_HEADINGS = ("Week of", "Cost", "Requests", "Forecast", "Promised", "Replayed", "Error", "8-week error")
_LEGEND = (
    "Promised and replayed: requests on time, in the plan's simulation and on the real arrivals. "
    "Error: of the hourly forecast, as a share of the requests; beside it, that of the mean of 8 weeks."
)


@dataclass(frozen=True, eq=False)
class Backtests(Answer):
    as_of: date
    systems: dict[str, Weeks]

    @property
    def unplayed(self) -> list[tuple[str, UnplayedWeek]]:
        return [
            (name, week)
            for name, weeks in self.systems.items()
            for week in weeks
            if isinstance(week, UnplayedWeek)
        ]

    @property
    def failed(self) -> list[tuple[str, UnplayedWeek]]:
        return [(name, week) for name, week in self.unplayed if week.status == "failed"]

    def record(self) -> Record:
        return {
            "as_of": self.as_of,
            "systems": {name: _record(weeks) for name, weeks in self.systems.items()},
        }

    def blocks(self) -> Iterator[Block]:
        for name, weeks in self.systems.items():
            yield Heading(name)
            if replays := replays_of(weeks):
                rows = [[str(replay.week_start), *_cells(Summary.of([replay]))] for replay in replays]
                total = ["All", *_cells(Summary.of(replays))] if len(replays) > 1 else []
                yield Table(_HEADINGS, rows, total=total, is_dense=True)
                yield from _verdict(replays)
            yield from map(Paragraph, _caveats(weeks))
        yield Paragraph(_LEGEND, "faint")

    def failures(self) -> list[str]:
        return [
            f"{name} failed in the week of {week.week_start}. {week.reason}" for name, week in self.failed
        ]


def _record(weeks: Weeks) -> Record:
    replays = replays_of(weeks)
    return (totals(replays) if replays else {}) | {"weeks": [week_record(week) for week in weeks]}


def _cells(summary: Summary) -> list[str]:
    pooled = summary.attainment
    shares = (
        pooled.promised if pooled else None,
        pooled.replayed if pooled else None,
        summary.forecast_error,
        summary.baseline_error,
    )
    counts = f"{summary.cost:,.1f}", f"{summary.requests:,}", f"{summary.forecast_requests:,.0f}"
    return [*counts, *map(percent_cell, shares)]


def _verdict(replays: Sequence[Replay]) -> Iterator[Block]:
    if not (pooled := Attainment.of(sla for replay in replays for sla in replay.slas)):
        return
    short = pooled.promised - pooled.replayed
    verdict = f"fell {100 * short:.1f} points short of the promise" if short > _TOLERANCE else "held overall"
    slas = by_sla(replays)
    # Worst first, by how many more requests had to be on time.
    missed = sorted(
        (
            (sla.requests * (sla.replayed - sla.target), key)
            for key, sla in slas.items()
            if sla.replayed < sla.target
        )
    )
    yield Paragraph(
        f"The plans {verdict}. SLAs at or above target: {len(slas) - len(missed)} of {len(slas)}."
    )
    lines = []
    for _, key in missed[:_MOST_SLAS]:
        sla = slas[key]
        lines.append(
            f"{', '.join(key)}: {sla.replayed:.1%} of {sla.requests:,}, for a target of {sla.target:.1%}"
        )
    if len(missed) > _MOST_SLAS:
        lines.append(f"and {len(missed) - _MOST_SLAS} more, which --json lists")
    yield Bullets(lines)


def _caveats(weeks: Weeks) -> list[str]:
    lines = []
    for week in weeks:
        if isinstance(week, UnplayedWeek):
            lines.append(f"The week of {week.week_start} was not replayed. {week.reason}")
        elif week.recommendation.status != "ok":
            lines.append(f"The plan for {week.replay.week_start} was already expected to miss a constraint.")
    if replays := replays_of(weeks):
        real = sum(week.requests * week.real_effort_share for week in replays)
        if (drawn := 1 - real / sum(week.requests for week in replays)) > 0.005:
            lines.append(
                f"The log has no effort for {drawn:.0%} of these requests; theirs is drawn from the model."
            )
    return lines
