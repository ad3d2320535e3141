"""One weekly run, as it passes from the flow to the database."""

import secrets
from dataclasses import dataclass
from datetime import date, datetime

from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.result import SystemResult
from sasoc_flows.inputs.ingest.intake import Intake

ROSTER_PREFIX = "roster-"  # of a roster's id


def new_run_id(started_at: datetime) -> str:
    return f"{started_at:%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"


@dataclass(frozen=True, eq=False)
class Run:
    run_id: str
    as_of: date
    week_start: date
    started_at: datetime  # with a time zone
    finished_at: datetime
    trial: bool  # a what-if: stored and reported, but never in the latest_ views
    volume_factor: float
    effort_factor: float
    search: SearchSettings
    version: str
    configuration: str  # the file's text
    configured: tuple[str, ...]  # the names of its systems, of which the run may plan only some
    intake: Intake
    systems: tuple[SystemResult, ...]
