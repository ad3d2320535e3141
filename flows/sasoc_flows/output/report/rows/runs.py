"""A run, and what it made of its logs."""

from dataclasses import dataclass
from datetime import date, datetime

from sasoc_flows.output.report.rows.row import Row


@dataclass(frozen=True)
class Run(Row):
    table = "runs LEFT JOIN withdrawals USING (run_id) LEFT JOIN run_notes USING (run_id)"
    order = "run_number"

    run_id: str
    week_start: date
    as_of: date
    finished_at: datetime
    trial: bool
    volume_factor: float
    effort_factor: float
    seed: int
    algorithm: str
    objective: str
    version: str
    configuration: str
    configuration_sha256: str
    input_sha256: str
    withdrawn_at: datetime | None
    note: str | None  # where a planner chose the staffing

    @property
    def file_name(self) -> str:
        """Of its report, without the suffix."""
        return f"{self.week_start}_{self.run_id}{'_trial' if self.trial else ''}"


@dataclass(frozen=True)
class InputFile(Row):
    table = "input_files"

    file: str
    row_count: int


@dataclass(frozen=True)
class RowOutcome(Row):
    table = "row_outcomes"

    outcome: str
    row_count: int


@dataclass(frozen=True)
class OtherSystem(Row):
    table = "other_systems"
    order = "requests DESC, system"

    system: str
    requests: int


@dataclass(frozen=True)
class InputWarning(Row):
    table = "input_warnings"

    message: str


@dataclass(frozen=True)
class RejectedRow(Row):
    table = "rejected_rows"
    order = "rowid LIMIT 10000"

    file: str
    line: int | None
    reason: str
