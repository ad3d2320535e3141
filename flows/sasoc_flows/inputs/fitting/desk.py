"""One system as the simulator takes it: its rules, its demand and how its people and customers behave."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.calibrate import Calibration, calibrate
from sasoc_engine.calibration.current import usual_staffing
from sasoc_engine.calibration.doubts import of_calibration
from sasoc_engine.calibration.past import Inputs, Part
from sasoc_engine.calibration.record import Record
from sasoc_engine.calibration.served import (
    moments_of_calls,
    moments_of_work,
    served_minutes,
    served_without_a_shift,
)
from sasoc_engine.calibration.silent_days import share_seen
from sasoc_engine.decisions.outlook.size import most_requests
from sasoc_engine.demand.history import History
from sasoc_engine.demand.model import Fit
from sasoc_engine.demand.stated import with_stated
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.system import Bools, ServiceSystem, Staffing
from sasoc_engine.search.open_hours import open_as_today
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import current_staffing, planned_monday, service_system
from sasoc_flows.inputs.fitting.dates import with_dates
from sasoc_flows.inputs.fitting.fit import assumed_effort, fit_system
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.inputs.ingest.forecast import read_forecast
from sasoc_flows.wording import warnings_of
from sasoc_schemas.config import Config, SystemConfig
from sasoc_schemas.spelling import quote


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A system's real outcomes and what was fitted to them. It holds requests, so it never travels."""

    record: Record
    inputs: Inputs
    calibration: Calibration


@dataclass(frozen=True, eq=False)
class Model:
    """A desk as it was fitted to its log, with the outcomes that it was fitted to."""

    system: ServiceSystem
    fit: Fit
    current: Staffing | None  # who works there today: as stated, or else as the log shows
    outcomes: Outcomes | None = None

    @property
    def is_doubted(self) -> bool:
        """Whether its outcomes, or what was fitted to them, need attention."""
        return any(finding.severity == "attention" for finding in self.fit.diagnostics)

    @property
    def effort_is_measured(self) -> bool:
        """Whether it is recorded, or estimated from the starts and ends of calls."""
        is_timed = self.outcomes is not None and duty.is_timed(self.outcomes.record)
        return self.fit.effort_source == "recorded" or (self.fit.effort_estimated and is_timed)

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings_of(self.fit.diagnostics)


def model_desk(config: Config, name: str, log: Log, as_of: date, *, in_hindsight: bool = False) -> Model:
    """The desk of the week planned on that date: its record, effort, demand and behaviour, in that order.

    A plan `in_hindsight` leaves out the planner's forecast, whose past dates may have been corrected since.
    It may raise TooLittleHistoryError.
    """
    forecast = {} if in_hindsight else read_forecast(config, name)
    record, estimate, fit, assumptions, history, breaks = fit_system(config, name, log, as_of)
    stated = config.systems[name]
    system = service_system(config, name, planned_monday(as_of))
    current = current_staffing(config, name)
    findings: list[Finding] = []
    if breaks:
        system = breaks.given_to(system)
        findings.append(found("estimated_breaks", "advice", value=breaks.away))
    if stated.open is None:
        system = open_as_today(system, _served(system, current, record, history))
        if record and (uncovered := served_without_a_shift(record, system)):
            findings.append(uncovered)

    outcomes = None
    if record:
        past_system = replace(service_system(config, name, history.start), shifts=system.shifts)
        inputs = Inputs(
            past_system,
            fit.demand,
            current,
            assumed_effort(stated),
            _parts_to_fit(stated),
            config.search.seed,
            assumptions,
            config.search.threads,
        )
        if "time_on_queue" in inputs.to_fit:
            record = replace(record, share_seen=share_seen(record, past_system))
        calibration = calibrate(record, inputs, estimate)
        outcomes = Outcomes(record, inputs, calibration)
        system = replace(system, behaviour=calibration.behaviour)
        findings += of_calibration(record, inputs, calibration, fit)
        if estimate := calibration.estimate:
            fit = replace(fit, demand=fit.demand.scaled(effort=calibration.effort_factor))
            minutes = estimate.mean_minutes * calibration.effort_factor
            findings.append(found("estimated_effort", "warning", value=minutes, estimate=estimate))
        if current is None and duty.shows_duty(record):
            current = usual_staffing(record, system, fit.demand)

    fit = replace(fit, diagnostics=(*findings, *fit.diagnostics, *_idle_keys(system, log)))
    # The forecast comes last, as all that is fitted above is about past weeks.
    fit = with_stated(fit, forecast)
    refuse_if_too_large(config, system, fit)
    return Model(system, with_dates(fit, system, stated, record), current, outcomes)


def refuse_if_too_large(config: Config, system: ServiceSystem, fit: Fit) -> None:
    """A few zeros too many would otherwise be simulated until the memory ran out."""
    if not fit.stated and not np.any(fit.change_factors != 1):
        return
    requests, most = fit.demand.weekly_requests, most_requests(system, fit.demand)
    if requests > most:
        raise InputError(
            f"{config.path.name}: system {quote(system.name)}: the week of {fit.demand.week_start} would "
            f"have {requests:,.0f} requests, more than the {most:,.0f} that can be planned at its effort. "
            f"Check the numbers in `{'forecast' if fit.stated else 'known_changes'}`."
        )


def _served(
    system: ServiceSystem, current: Staffing | None, record: Record | None, history: History
) -> Bools:
    """The minutes that `current` staffs, and those of the log's work. Only starts overrule `current`."""
    if current is None:
        moments = moments_of_work(record, system) if record else moments_of_calls(history, system)
        return served_minutes(moments, system)
    staffed = system.staffed_minutes(current)
    if record and record.has_starts:
        return staffed | served_minutes(moments_of_work(record, system), system)
    return staffed


def _parts_to_fit(system: SystemConfig) -> frozenset[Part]:
    stated: dict[Part, object] = {
        "patience": system.patience,
        "overhead": system.overhead,
        "hold": None,
        "outside_wait": system.outside_wait,
        "finish_at_shift_end": system.finish_at_shift_end,
        "assignment": system.assignment,
        # Both are fitted to the same delays, so a stated overhead leaves nothing to tell them apart by.
        "time_on_queue": system.time_on_queue or system.overhead,
    }
    return frozenset(part for part, value in stated.items() if value is None and system.calibrate)


def _idle_keys(system: ServiceSystem, log: Log) -> Iterator[Finding]:
    """A planner who sets a key expects it to act."""
    if system.max_abandoned is not None and system.behaviour.patience is None:
        yield found("unused_max_abandoned", "warning")
    if any(sla.pause_on_hold for sla in system.slas) and not log.outcome_fields & {"hold", "state"}:
        yield found("unused_pause_on_hold", "warning")
