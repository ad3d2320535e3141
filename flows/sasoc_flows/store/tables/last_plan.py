"""How an earlier plan did in its real week."""

from datetime import date
from typing import Annotated, get_args

from sasoc_engine.model import results
from sasoc_engine.week.promise.results import Cause, Scorecard
from sasoc_flows.store.tables.row import AMOUNT, ROUGH_SHARE, SHARE, Batches, Heading, Row
from sasoc_flows.store.tables.rules import Terms, terms_of


class ScoredWeek(Row, table="scorecard"):
    scored_week: Annotated[date, Heading("Week of")]
    target: Annotated[float, Heading("Target", SHARE)]
    promised: Annotated[float, Heading("Promised", ROUGH_SHARE)]
    promised_low: Annotated[float | None, Heading("In 8 weeks of 10, from", ROUGH_SHARE)]
    promised_high: Annotated[float | None, Heading("In 8 weeks of 10, to", ROUGH_SHARE)]
    real_attainment: Annotated[float | None, Heading("Really on time", SHARE)]
    replayed_attainment: Annotated[float, Heading("Simulated", SHARE)]
    cause: Cause
    volume_part: Annotated[float, Heading("Due to volume", SHARE)]
    effort_part: Annotated[float, Heading("Due to effort", SHARE)]
    people_part: Annotated[float | None, Heading("Due to people", SHARE)]
    model_part: Annotated[float | None, Heading("Due to the model", SHARE)]


def scorecard_row(card: Scorecard) -> ScoredWeek:
    return ScoredWeek.of(
        card,
        scored_week=card.week_start,
        promised_low=card.low,
        promised_high=card.high,
        real_attainment=card.real,
        replayed_attainment=card.replayed,
        **{f"{cause}_part": card.parts.get(cause) for cause in get_args(Cause)},
    )


class Replay(Row, table="replays"):
    replayed_week: date
    cost: float
    requests: int
    forecast_requests: float
    baseline_requests: float | None
    forecast_error: float | None
    baseline_error: float | None
    real_effort_share: float | None


class ReplayedSla(Terms, table="replayed_slas"):
    replayed_week: date
    customer: str
    requests: Annotated[int, Heading("Requests", AMOUNT)]
    on_time: float
    promised: Annotated[float | None, Heading("Expected on time", SHARE)]
    replayed: Annotated[float | None, Heading("Replayed on time", SHARE)]


def replay_rows(replay: results.Replay) -> Batches:
    yield [Replay.of(replay, replayed_week=replay.week_start)]
    yield [
        ReplayedSla.of(
            one,
            terms_of(one.sla),
            replayed_week=replay.week_start,
            replayed=one.on_time / one.requests if one.requests else None,
        )
        for one in replay.slas
    ]
