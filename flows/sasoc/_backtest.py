"""`sasoc.backtest`"""

from dataclasses import dataclass

import pandas as pd

from sasoc._arguments import DateLike, Names, PathLike, as_date, as_names, options_of
from sasoc_engine.model.results import Attainment
from sasoc_flows.answers.backtest import Weeks, backtest_systems
from sasoc_flows.answers.backtest_totals import replays_of, sla_totals, week_record
from sasoc_flows.answers.choices import Choices


@dataclass(frozen=True, eq=False)
class Backtest:
    """How one system's plans for past weeks did on the requests that really arrived.

    Attributes
    ----------
    promised, replayed
        The share on time over all weeks: as the plans expected, and on the real arrivals.
    weeks
        week_start, status, workers, cost, requests, forecast_requests, promised, replayed and the
        forecast's errors. A week that could not be replayed has a reason instead.
    slas
        customer, priority, measure, requests, target, promised and replayed, over all weeks.
    warnings
        Doubts about the logs.
    """

    system: str
    promised: float | None
    replayed: float | None
    weeks: pd.DataFrame
    slas: pd.DataFrame
    warnings: tuple[str, ...]


def backtest(
    config: PathLike, *, weeks: int = 4, as_of: DateLike = None, systems: Names = None
) -> dict[str, Backtest]:
    """Plan past weeks from their own past, then replay what really arrived. The result is by system.

    Parameters
    ----------
    config
        The configuration file.
    weeks
        How many of the last whole weeks to replay.
    as_of
        Replay the weeks before this date. Default: the configuration's, or today.
    systems
        Only these. Default: all.
    """
    options = options_of(config, Choices(as_of=as_date(as_of), systems=as_names(systems)))
    results = backtest_systems(options, weeks)
    return {name: _backtest_of(name, played, results.warnings) for name, played in results.systems.items()}


def _backtest_of(name: str, weeks: Weeks, warnings: tuple[str, ...]) -> Backtest:
    replays = replays_of(weeks)
    pooled = Attainment.of(sla for replay in replays for sla in replay.slas)
    return Backtest(
        system=name,
        promised=pooled.promised if pooled else None,
        replayed=pooled.replayed if pooled else None,
        weeks=pd.DataFrame(map(week_record, weeks)).drop(columns="slas", errors="ignore"),
        slas=pd.DataFrame(sla_totals(replays)),
        warnings=warnings,
    )
