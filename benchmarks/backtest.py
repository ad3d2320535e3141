"""Do the plans hold on real arrivals? The default demand model beside the paper's plain one.

    python -m benchmarks.backtest

It needs the public logs; see public/README.md. Nothing here is timed.
"""

import sys
from collections.abc import Iterator

from benchmarks import public_logs
from sasoc_flows.answers.backtest import PlayedWeek, backtest_system, weeks_to_read
from sasoc_flows.answers.backtest.weeks import Summary
from sasoc_flows.inputs.configuration import resolve_as_of
from sasoc_flows.inputs.ingest import read_requests

_WEEKS = {"uci_servicenow": 4, "technion_bank": 1}
_MODELS = {"default": "bursty", "plain": "poisson"}


def _backtests() -> Iterator[tuple[str, dict[str, Summary]]]:
    for source, weeks in _WEEKS.items():
        config = public_logs.load(source)
        as_of = resolve_as_of(config, None)
        log = read_requests(config, as_of, weeks=weeks_to_read(config, weeks))
        for name, system in config.systems.items():
            summaries = {}
            for model, arrivals in _MODELS.items():
                systems = {name: system.model_copy(update={"arrivals": arrivals})}
                played = backtest_system(
                    config.model_copy(update={"systems": systems}), name, log, as_of, weeks
                )
                replays = [week.replay for week in played if isinstance(week, PlayedWeek)]
                if len(replays) < weeks:
                    sys.exit(f"{name}: only {len(replays)} of {weeks} weeks could be replayed")
                summaries[model] = Summary.of(replays)
            yield name, summaries


def main() -> None:
    forecasts = []
    print("| System | Requests | Model | Cost | Target | Promised | Replayed | Points over promise |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    for name, summaries in _backtests():
        for model, summary in summaries.items():
            if pooled := summary.attainment:
                shares = f"{pooled.target:.1%} | {pooled.promised:.1%} | {pooled.replayed:.1%}"
                points = 100 * (pooled.replayed - pooled.promised)
                row = (
                    f"{name} | {summary.requests:,} | {model} | {summary.cost:.1f} | {shares} | {points:+.1f}"
                )
                print(f"| {row} |", flush=True)
        default, plain = summaries.values()
        hours = default.forecast_error, plain.forecast_error, default.baseline_error
        weeks = default.weekly_forecast_error, plain.weekly_forecast_error, default.weekly_baseline_error
        forecasts.append(f"| {name} | {' | '.join(f'{error:.1%}' for error in (*hours, *weeks))} |")

    print(
        "\n| Forecast error | Hours: default | plain | 8-week mean | Weeks: default | plain | 8-week mean |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|", *forecasts, sep="\n")


if __name__ == "__main__":
    main()
