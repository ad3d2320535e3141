"""Whether a system's log is fit to plan on: whole, fresh, and with the past that it had."""

from datetime import timedelta

from sasoc_engine.demand.model import Fit
from sasoc_engine.model.findings import Finding, found
from sasoc_flows.answers.changed_history import compare_history
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import holiday_dates
from sasoc_flows.inputs.fitting.desk import Model, model_desk
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.inputs.ingest.findings import is_doubt
from sasoc_flows.store.history import SeenHistory

_STALE_DAYS = 7
_MOST_WEEKS_AFTER_THE_LOG = 5


def refuse_a_late_date(options: RunOptions, log: Log) -> None:
    """What is stored for a mistyped week would outrank all that is stored for the right ones."""
    if options.trial or options.accept_history or not options.as_of_is_given or log.daily.empty:
        return
    last = log.daily["day"].max().date()
    if (weeks := (options.as_of - last).days / 7) > _MOST_WEEKS_AFTER_THE_LOG:
        raise InputError(
            f"The as-of date {options.as_of} is {weeks:.0f} weeks after the log ends, on {last}, so nothing "
            "was published. Correct the date, or add a newer export. To insist, use --accept-history."
        )


def vetted_desk(
    options: RunOptions, name: str, log: Log, seen: SeenHistory | None
) -> tuple[Model, tuple[Finding, ...]]:
    """The desk, and the concerns about its log. Raises ChangedHistoryError where the last plan must stay."""
    change = None
    if seen and not options.accept_history:
        change = compare_history(options.config, name, log, options.as_of, seen)
    if change and not options.trial:
        change.refuse_if_clear()
    desk = model_desk(options.config, name, log, options.as_of)
    concerns = (
        *_staleness(options, name, desk.fit),
        *(change.concerns(desk.fit.own.demand) if change else ()),
        *(found("partial_log", "attention", cause=doubt) for doubt in filter(is_doubt, log.intake.findings)),
    )
    return desk, concerns


def _staleness(options: RunOptions, name: str, fit: Fit) -> list[Finding]:
    """Days on which the desk was known to be closed do not make its log stale."""
    for finding in fit.diagnostics:
        if finding.kind == "stale_days" and finding.value:
            since = options.as_of - timedelta(days=finding.value)
            closed = holiday_dates(options.config, name, since, options.as_of - timedelta(days=1))
            if finding.value - len(closed) >= _STALE_DAYS:
                return [found("stale_log", "attention", value=finding.value, cause=finding)]
    return []
