"""`sasoc.backtest`"""

from dataclasses import dataclass

import pandas as pd

from sasoc._arguments import DateLike, Names, PathLike, as_config, as_date, as_names, explained_by
from sasoc_flows.answers import questions
from sasoc_flows.answers.backtest import answer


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


@explained_by(questions.Backtest)
def backtest(
    config: PathLike, *, weeks: int = questions.Backtest.weeks, as_of: DateLike = None, systems: Names = None
) -> dict[str, Backtest]:
    """Plan past weeks from their own past, then replay what really arrived. The result is by system."""
    question = questions.Backtest(weeks=weeks, as_of=as_date(as_of), systems=as_names(systems))
    result = answer(as_config(config), question)
    return {
        name: Backtest(
            system=name,
            promised=record.get("promised"),  # A system without a replayed week has no totals.
            replayed=record.get("replayed"),
            weeks=pd.DataFrame(record["weeks"]).drop(columns="slas", errors="ignore"),
            slas=pd.DataFrame(record.get("slas", [])),
            warnings=result.warnings,
        )
        for name, record in result.record()["systems"].items()
    }
