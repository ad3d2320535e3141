"""A desk's demand in the weeks after the planned one, from the same history."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

from sasoc_engine.demand.model import Fit
from sasoc_engine.demand.stated import with_stated
from sasoc_engine.model.system import ServiceSystem
from sasoc_flows.inputs.configuration import service_system
from sasoc_flows.inputs.fitting.dates import with_dates
from sasoc_flows.inputs.fitting.desk import Model, refuse_if_too_large
from sasoc_flows.inputs.fitting.fit import fit_week, history_of
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.inputs.ingest.forecast import read_forecast
from sasoc_schemas.config import Config


def later_weeks(
    config: Config, model: Model, log: Log, as_of: date, mondays: Sequence[date]
) -> Iterator[tuple[ServiceSystem, Fit]]:
    """Each has its own holidays, changes and forecast, the planned week's effort, and no known queue."""
    name, outcomes = model.system.name, model.outcomes
    history = history_of(config, name, log, as_of - timedelta(weeks=config.history_weeks), as_of)
    estimate, record = (outcomes.calibration.estimate, outcomes.record) if outcomes else (None, None)
    forecast = read_forecast(config, name)
    for monday in mondays:
        system = replace(model.system, slas=service_system(config, name, monday).slas)
        fit = fit_week(config, name, history, estimate, as_of, monday)
        fit = with_stated(
            replace(fit, demand=replace(fit.demand, effort=model.fit.own.demand.effort)), forecast
        )
        refuse_if_too_large(config, system, fit)
        fit = with_dates(fit, system, config.systems[name], record)
        yield system, replace(fit, dates=replace(fit.dates, queued=(), lead_days=None))
