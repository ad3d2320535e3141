"""Drafts the breaks that a log of calls shows."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from sasoc_engine.calibration.logins import without_shared_logins
from sasoc_engine.calibration.presence import SeenBreaks as SeenBreaks
from sasoc_engine.calibration.record import Record
from sasoc_engine.model.system import Break, ServiceSystem
from sasoc_flows.inputs.configuration import planned_monday, service_system
from sasoc_flows.inputs.draft.toml import Document
from sasoc_flows.inputs.fitting.fit import history_of
from sasoc_flows.inputs.fitting.record import record_of
from sasoc_flows.inputs.ingest import Log
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import spell_minutes


def records(config: Config, log: Log, as_of: date) -> Iterator[tuple[ServiceSystem, Record]]:
    """Of each system whose log may show who was there."""
    first = as_of - timedelta(weeks=config.history_weeks)
    for name in config.systems if "agent" in log.outcome_fields else ():
        system = service_system(config, name, planned_monday(as_of))
        if record := record_of(config, name, log, history_of(config, name, log, first, as_of), first, as_of):
            yield system, without_shared_logins(record, system)


def write_with_breaks(file: Document, shifts: Sequence[dict[str, Any]], seen: SeenBreaks, who: str) -> None:
    file.guess(
        "breaks",
        f"Estimated from the log: between their first call and their last, {who} spend {seen.away:.0%} of "
        "their time in pauses of over half an hour. Shorter breaks do not show, and count as overhead until "
        "you add them. Put in your own.",
    )
    file.set("shifts", [shift | _keys(pause) for shift, pause in zip(shifts, seen.by_shift, strict=True)])


def _keys(pause: Break | None) -> dict[str, Any]:
    if pause is None:
        return {}
    minutes = {"length": pause.minutes, "earliest": pause.earliest, "latest": pause.latest}
    return {"breaks": [{key: spell_minutes(value) for key, value in minutes.items()}]}
