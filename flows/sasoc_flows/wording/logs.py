"""Why a system has no plan, or why its log is in doubt."""

from datetime import date

from sasoc_engine.model.findings import Finding
from sasoc_flows.text.formatting import counted, rough_duration
from sasoc_flows.wording.words import Words, wording, words

_ACCEPT = (
    "If the change is meant, plan a week with --accept-history (`accept_history` in Prefect and Python)."
)
_LOST_REMEDY = f"Export the log again, whole. {_ACCEPT}"


@wording
def failed(error: str) -> Words:
    return Words("The run failed, and made no new plan.", remedy=error)


@wording
def skipped(error: str) -> Words:
    return Words("There is too little history for a plan.", remedy=error)


@wording
def stale_log(cause: Finding) -> Words:
    return words(cause)


@wording
def partial_log(cause: Finding) -> Words:
    return words(cause)


@wording
def doubted_export(text: str) -> Words:
    return Words("The log looks partial or misread.", remedy=text)


@wording
def log_oddity(text: str) -> Words:
    return Words("Something in the log is odd.", remedy=text)


@wording
def lost_requests(value: float, bound: float, weeks: int, first: date) -> Words:
    return Words(
        f"The log has lost {value:,.0f} of the {counted(int(bound), 'request')} ({value / bound:.0%}) that "
        f"the last plan saw in {counted(weeks, 'week')} from {first} on.",
        remedy=_LOST_REMEDY,
    )


@wording
def shortened_log(value: float, bound: float, first: date) -> Words:
    return Words(
        f"The log is whole only from {first} on, which leaves {counted(int(value), 'week')} of history where "
        f"the last plan had {bound:.0f}.",
        remedy=_LOST_REMEDY,
    )


@wording
def gained_requests(value: float, bound: float, weeks: int, first: date) -> Words:
    return Words(
        f"The log's past has grown by {counted(int(value), 'request')} ({value / bound:.0%}).",
        f"The last plan saw {bound:,.0f} in the same {counted(weeks, 'week')}, from {first} on.",
        f"Look for the same requests in two files, or under new ids, and keep one copy. {_ACCEPT}",
    )


@wording
def changed_effort(value: float, bound: float, first: date) -> Words:
    now = f"It is now {rough_duration(value)}" if value else "The log now records none"
    return Words(
        "The effort of past requests has changed since the last plan.",
        f"{now} in weeks from {first} on, where that plan saw {rough_duration(bound)}.",
        f"Check the export's column of effort, and that `effort_unit` is its unit. {_ACCEPT}",
    )


@wording
def moved_forecast(value: float, cause: Finding) -> Words:
    said = words(cause)
    moved = f"The forecast is {abs(value):.0%} {'higher' if value > 0 else 'lower'} than that plan's."
    return said._replace(detail=f"{said.detail} {moved}".strip())
