"""Holds each system's simulated desk against what really happened."""

from collections.abc import Sequence
from dataclasses import replace

from sasoc_engine.calibration import parameters
from sasoc_engine.calibration.calibrate import can_replay, real_attainment
from sasoc_engine.calibration.doubts import likely_causes
from sasoc_engine.calibration.results import Check, Validation
from sasoc_engine.calibration.today import open_requests, time_spent
from sasoc_engine.calibration.uncertainty import effort_sd, uncertainty_of
from sasoc_engine.calibration.validate import DEFAULT_WEEKS, validate
from sasoc_engine.model.findings import found
from sasoc_engine.model.promise import Uncertainty
from sasoc_flows.answers.options import resolve_options
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.answers.questions import Validate
from sasoc_flows.answers.validate.result import Validations
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.fitting.desk import Model, model_desk
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.inputs.fitting.record import RESOLUTIONS, STARTS
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_schemas.config import Config

_MOST_WEEKS = 104
_WEEKS_TO_CALIBRATE = 13  # before the first validated week: a warm-up, and the most that is looked back


def answer(config: Config, question: Validate, report: TaskProgress = quiet) -> Validations:
    options = resolve_options(config, question.choices())
    weeks = question.weeks
    if not (isinstance(weeks, int) and 1 <= weeks <= _MOST_WEEKS):
        raise InputError(f"--weeks {weeks} is out of range; give a number from 1 to {_MOST_WEEKS}")
    if weeks > DEFAULT_WEEKS:
        history_weeks = max(config.history_weeks, weeks + _WEEKS_TO_CALIBRATE)
        config = config.model_copy(update={"history_weeks": history_weeks})
    log = read_requests(config, options.as_of, progress=of_task(report, "Logs"))
    report("Logs", "done", 1)
    systems = {}
    for done, system in enumerate(options.systems):
        report("Validating", system.name, done / len(options.systems))
        try:
            systems[system.name] = check_desk(model_desk(config, system.name, log, options.as_of), log, weeks)
        except TooLittleHistoryError as short:
            systems[system.name] = Check(Validation("unchecked", (found("skipped", error=short.reason),)))
    return Validations(options.as_of, systems, warnings=log.intake.warnings)


def trust_of(desk: Model, log: Log) -> Validation:
    """The check alone, without past weeks' promises, which take half of its time."""
    return check_desk(without_promises(desk), log).validation


def without_promises(desk: Model) -> Model:
    if desk.outcomes is None:
        return desk
    return replace(
        desk, outcomes=replace(desk.outcomes, inputs=replace(desk.outcomes.inputs, forecasting=None))
    )


def check_desk(desk: Model, log: Log, weeks: int = DEFAULT_WEEKS) -> Check:
    if desk.outcomes is None:
        stated = parameters.of_behaviour(desk.system.behaviour, desk.fit.demand)
        return Check(_unchecked(desk, log), tuple(stated), uncertainty=Uncertainty(effort_sd(desk.fit)))
    record, inputs, calibration = desk.outcomes.record, desk.outcomes.inputs, desk.outcomes.calibration
    validation = (
        validate(record, inputs, weeks, desk.effort_is_measured) if can_replay(record, inputs) else None
    )
    if validation is None:
        validation = _unchecked(desk, log, real_attainment(record, inputs))
    elif validation.trust == "differs":
        causes = likely_causes(validation, record, inputs, calibration, desk.fit)
        verdict, *others = validation.findings
        validation = replace(validation, findings=(verdict, *causes, *others))
    elif desk.is_doubted:
        validation = replace(validation, trust="unchecked")
    # They also show in `sasoc validate`, which prints no other finding of the fit.
    doubts = [finding for finding in desk.fit.diagnostics if finding.severity == "attention"]
    validation = replace(validation, findings=(*validation.findings, *doubts))
    return Check(
        validation,
        parameters=tuple(parameters.of_calibration(calibration, desk.fit.demand, inputs.to_fit)),
        current_is_estimated=desk.current is not None and inputs.current is None,
        time_spent=time_spent(record, calibration),
        open_requests=() if desk.system.behaviour.patience else open_requests(record, inputs),
        uncertainty=uncertainty_of(desk.fit, record, calibration),
    )


def _unchecked(desk: Model, log: Log, real: float | None = None) -> Validation:
    """Finds what would check it, with the columns of the log that seem to hold that."""
    kinds = {sla.measure for sla in desk.system.slas}
    needed = {"response": ("started_at", STARTS), "resolution": ("resolved_at", RESOLUTIONS)}
    fields = [needed[kind][0] for kind in sorted(kinds) if not log.outcome_fields & needed[kind][1]]
    if "agent" not in log.outcome_fields and desk.current is None:
        fields.append("agent")
    missing = dict(_candidates(field, log) for field in fields)
    lacks_people = desk.outcomes is not None and not can_replay(desk.outcomes.record, desk.outcomes.inputs)
    finding = found("unchecked", "warning", value=real, missing=missing, lacks_people=lacks_people)
    return Validation("unchecked", (finding,), real=real)


def _candidates(field: str, log: Log) -> tuple[str, Sequence[str]]:
    for name in (field, "wait") if field == "started_at" else (field,):
        if headers := log.outcome_candidates.get(name):
            return name, headers
    return field, ()
