"""A system's forecast, and the history that it was fitted to."""

from datetime import date
from itertools import product
from typing import Annotated

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_engine.demand.model import Fit
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import WEEK_HOURS, Floats, ServiceSystem, Staffing
from sasoc_flows.store.tables.row import AMOUNT, WHOLE, Batches, Frame, Heading, Listed, Row
from sasoc_flows.wording import records


class ArrivalRate(Row, table="arrival_rates"):
    customer: str
    priority: str
    hour_of_week: int
    rate: float


class ComplexityShare(Row, table="complexity_mix"):
    customer: str
    priority: str
    complexity: str
    share: float


class Effort(Row, table="service_times"):
    priority: Annotated[str, Heading("Priority")]
    complexity: Annotated[str, Heading("Complexity")]
    mu: float
    sigma: float
    cap_minutes: float | None
    mean_minutes: Annotated[float, Heading("Mean minutes", AMOUNT)]
    observations: Annotated[int, Heading("Requests measured", WHOLE)]
    source: Annotated[str, Heading("Source")]
    weekly_requests: float


class Customer(Row, table="customers"):
    customer: str
    internal: bool
    weekly_requests: float


class HistoryWeek(Row, table="history_weeks"):
    history_week: date
    requests: int
    observed_share: float
    recorded_efforts: int | None
    typical_effort_minutes: float | None


class Diagnostic(records.Diagnostic, Listed, table="diagnostics"):
    """Its columns are the fields of the record."""


class Hour(Row, table="hourly_load"):
    hour_of_week: int
    requests: Annotated[float, Heading("Requests", AMOUNT)]
    observed_requests: float | None
    work_hours: Annotated[float, Heading("Hours of work", AMOUNT)]
    on_duty: Annotated[float | None, Heading("On duty", AMOUNT)]
    current_on_duty: Annotated[float | None, Heading("On duty now", AMOUNT)]


class Desk(Row, table="desks"):
    desk: str


def demand_rows(system: ServiceSystem, fit: Fit, plan: Score | None, current: Score | None) -> Batches:
    demand = fit.demand
    weekly = demand.rates.sum(axis=2)
    has_demand = weekly > 0
    classes = pd.DataFrame(product(demand.customers, system.priorities), columns=["customer", "priority"])
    classes = classes[has_demand.ravel()]
    hours = pd.DataFrame({"hour_of_week": range(WEEK_HOURS)})
    yield Frame(ArrivalRate, classes.merge(hours, how="cross").assign(rate=demand.rates[has_demand].ravel()))
    complexities = classes.merge(pd.DataFrame({"complexity": system.queues}), how="cross")
    yield Frame(ComplexityShare, complexities.assign(share=demand.mix[has_demand].ravel()))

    effort = demand.effort
    efforts = pd.DataFrame(product(system.priorities, system.queues), columns=["priority", "complexity"])
    efforts = efforts.assign(
        mu=effort.mu.ravel(),
        sigma=effort.sigma.ravel(),
        cap_minutes=np.where(np.isfinite(effort.cap_minutes), effort.cap_minutes, np.nan).ravel(),
        mean_minutes=effort.mean_minutes.ravel(),
        observations=fit.effort_observations.ravel(),
        source=_effort_sources(fit).ravel(),
        weekly_requests=demand.requests("pk").ravel(),
    )
    yield Frame(Effort, efforts)

    load = hours.assign(
        requests=demand.rates.sum(axis=(0, 1)),
        observed_requests=fit.observed_rates,
        work_hours=demand.load().sum(axis=(0, 1)),
        on_duty=on_duty(system, plan.staffing) if plan else np.nan,
        current_on_duty=on_duty(system, current.staffing) if current else np.nan,
    )
    yield Frame(Hour, load)

    volumes = dict.fromkeys(system.internal_customers, 0.0)
    volumes.update(zip(demand.customers, weekly.sum(axis=1).tolist(), strict=True))
    yield [
        Customer(customer=name, internal=name in system.internal_customers, weekly_requests=requests)
        for name, requests in volumes.items()
    ]
    yield [HistoryWeek.of(week, history_week=week.week_start) for week in fit.weeks]
    yield [Diagnostic.of(one) for one in records.diagnostics(fit)]


def on_duty(system: ServiceSystem, staffing: Staffing) -> Floats:
    """The people at work in each hour of the week."""
    people: Floats = staffing.sum(axis=1) @ system.hourly_duty()
    return people


def _effort_sources(fit: Fit) -> NDArray[np.str_]:
    if fit.effort_source == "estimated":
        return np.full(fit.effort_assumed.shape, "estimated")
    return np.where(fit.effort_assumed, "assumed", "fitted")
