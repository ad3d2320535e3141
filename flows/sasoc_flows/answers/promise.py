"""The score of last week's promise."""

from dataclasses import replace
from datetime import date

import numpy as np

from sasoc_engine.model.results import Replay
from sasoc_engine.week.promise.forecasts import forecast_misses
from sasoc_engine.week.promise.results import Scorecard
from sasoc_engine.week.promise.scorecard import Promised, score_week
from sasoc_flows.answers.backtest import replay_last_week
from sasoc_flows.answers.rostered_week import rostered_week
from sasoc_flows.inputs.fitting.desk import Model
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.store.history import PlannedWeek
from sasoc_schemas.config import Config


def score_last_week(
    config: Config, desk: Model, log: Log, as_of: date, planned: PlannedWeek
) -> tuple[Replay | None, Scorecard | None]:
    """Where a roster was published for that week, its people and its promise are the ones scored."""
    if rostered := rostered_week(config.output, desk.system, planned.week_start):
        desk, planned = replace(desk, system=rostered.system), rostered.in_place_of(planned)
    played = replay_last_week(config, desk, log, as_of, planned)
    if played is None:
        return None, None
    if planned.attainment is None:
        return played.replay, None
    dates = planned.desk.dates if planned.desk else None
    if dates and not dates.has_holiday and planned.attainment == planned.ordinary_attainment:
        dates = None  # the promise was the long run's
    promised = Promised(played.staffing, planned.attainment, *planned.attainment_range, dates)
    outcomes = (desk.outcomes.record, desk.outcomes.inputs) if desk.outcomes else None
    card = score_week(promised, played.requests, played.replay, outcomes, config.search.seed)
    if card and planned.desk:
        misses = forecast_misses(
            planned.desk.stated, np.array(planned.hourly_forecast), played.requests.history
        )
        card = replace(card, forecasts=misses)
    return played.replay, card
