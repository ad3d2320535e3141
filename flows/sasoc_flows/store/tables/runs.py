"""A run, and what it made of its logs."""

import hashlib
import json
from dataclasses import asdict
from datetime import UTC, date, datetime
from typing import Annotated

from sasoc_flows.store.run import Run
from sasoc_flows.store.tables.row import Batches, Frame, Heading, Row, Sentence


class StoredRun(Row, table="runs", order_by="run_number"):
    week_start: date
    run_number: int
    as_of: date
    started_at: datetime
    finished_at: datetime
    status: str
    trial: bool
    volume_factor: float
    effort_factor: float
    seed: int
    algorithm: str
    objective: str
    search_settings: str
    version: str
    configuration: str
    configuration_sha256: str
    input_sha256: str


class RunNote(Row, table="run_notes"):
    based_on: str
    note: str


class Withdrawal(Row, table="withdrawals"):
    withdrawn_at: datetime


class ConfiguredSystem(Row, table="configured_systems"):
    system: str


class InputFile(Row, table="input_files"):
    file: str
    sha256: str
    row_count: int


class RowOutcome(Row, table="row_outcomes"):
    outcome: str
    row_count: int


class OtherSystem(Row, table="other_systems", order_by="requests DESC, system"):
    system: str
    requests: int


class InputWarning(Sentence, table="input_warnings"):
    """A doubt about the logs as a whole."""


class RejectedRow(Row, table="rejected_rows"):
    file: Annotated[str, Heading("File")]
    line: Annotated[int | None, Heading("Line")]
    reason: Annotated[str, Heading("Reason")]


def run_rows(run: Run, number: int) -> Batches:
    intake = run.intake
    statuses = {result.status for result in run.systems}
    stored = StoredRun.of(
        run,
        run.search,
        run_number=number,
        started_at=in_utc(run.started_at),
        finished_at=in_utc(run.finished_at),
        status=next((status for status in ("failed", "unmet", "ok") if status in statuses), "skipped"),
        search_settings=json.dumps(asdict(run.search)),
        configuration_sha256=_sha256(run.configuration),
        input_sha256=_sha256(" ".join(sorted(file.sha256 for file in intake.files))),
    )
    yield [stored]
    yield [ConfiguredSystem(system=name) for name in run.configured]
    yield [InputFile.of(file, row_count=file.rows) for file in intake.files]
    yield [RowOutcome(outcome=outcome, row_count=count) for outcome, count in intake.rows.items()]
    yield [OtherSystem(system=name, requests=count) for name, count in intake.other_systems.items()]
    yield [InputWarning(message=warning) for warning in intake.warnings]
    yield Frame(RejectedRow, intake.rejected)


def in_utc(moment: datetime) -> datetime:
    """The zone is dropped, as Python clients cannot read a TIMESTAMPTZ unless they happen to have pytz."""
    return moment.astimezone(UTC).replace(tzinfo=None)


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
