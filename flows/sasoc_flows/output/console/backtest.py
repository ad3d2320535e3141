"""A backtest's results, as tables for a planner and as JSON for a program."""

from collections.abc import Mapping, Sequence

from rich import box
from rich.table import Table

from sasoc_engine.model.results import Attainment, Replay
from sasoc_flows.answers.backtest import UnplayedWeek, Weeks
from sasoc_flows.answers.backtest_totals import Summary, by_sla, replays_of, totals, week_record
from sasoc_flows.output.console.terminal import console
from sasoc_flows.text.escaping import plain

_TOLERANCE = 0.02  # how far under its promise a plan may fall and still be said to hold
_MOST_SLAS = 5
_HEADINGS = ("Cost", "Requests", "Forecast", "Promised", "Replayed", "Error", "8-week\nerror")
_LEGEND = (
    "Promised and replayed: requests on time, in the plan's simulation and on the real arrivals.\n"
    "Error: of the hourly forecast, as a share of the requests; beside it, that of the mean of 8 weeks."
)


def as_json(weeks: Weeks) -> dict[str, object]:
    replays = replays_of(weeks)
    return (totals(replays) if replays else {}) | {"weeks": [week_record(week) for week in weeks]}


def print_tables(results: Mapping[str, Weeks]) -> None:
    for name, weeks in results.items():
        console.print(plain(name), style="bold")
        if replays := replays_of(weeks):
            table = Table(
                "Week of", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
            )
            for heading in _HEADINGS:
                table.add_column(heading, justify="right")
            for replay in replays:
                table.add_row(str(replay.week_start), *_cells(Summary.of([replay])))
            if len(replays) > 1:
                table.add_row("All", *_cells(Summary.of(replays)), style="bold")
            console.print(table)
        for sentence in (*_verdict(replays), *_caveats(weeks)):
            console.print(plain(sentence))
        console.print()
    console.print(_LEGEND, style="dim")


def _cells(summary: Summary) -> list[str]:
    pooled = summary.attainment
    shares = (
        pooled and pooled.promised,
        pooled and pooled.replayed,
        summary.forecast_error,
        summary.baseline_error,
    )
    counts = f"{summary.cost:,.1f}", f"{summary.requests:,}", f"{summary.forecast_requests:,.0f}"
    return [*counts, *("-" if share is None else f"{share:.1%}" for share in shares)]


def _verdict(replays: Sequence[Replay]) -> list[str]:
    if not (pooled := Attainment.of(sla for replay in replays for sla in replay.slas)):
        return []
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
    lines = [f"The plans {verdict}. SLAs at or above target: {len(slas) - len(missed)} of {len(slas)}."]
    for _, key in missed[:_MOST_SLAS]:
        sla = slas[key]
        lines.append(
            f"  {', '.join(key)}: {sla.replayed:.1%} of {sla.requests:,}, for a target of {sla.target:.1%}"
        )
    if len(missed) > _MOST_SLAS:
        lines.append(f"  and {len(missed) - _MOST_SLAS} more, which --json lists")
    return lines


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
