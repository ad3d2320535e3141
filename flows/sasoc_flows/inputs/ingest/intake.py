"""The account of what was read."""

from dataclasses import dataclass, field

import pandas as pd

from sasoc_engine.model.findings import Finding
from sasoc_flows.inputs.ingest.findings import is_doubt, text_of
from sasoc_flows.inputs.ingest.reading import Reading


@dataclass(frozen=True)
class InputFile:
    file: str  # relative to the configuration's folder where it lies inside
    sha256: str
    rows: int


@dataclass(frozen=True, eq=False)
class Intake:
    """The account of what was read. Every row of every file is counted under exactly one outcome."""

    files: tuple[InputFile, ...]
    rows: dict[str, int]  # used, repeated, excluded, outside_history, other_system, rejected
    other_systems: dict[str, int]  # requests of each system that is not configured
    rejected: pd.DataFrame  # file, line, reason
    findings: tuple[Finding, ...]
    remarks: tuple[str, ...] = ()  # what rows were taken to be, where that is not a request each
    reading: Reading = field(default_factory=Reading)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(text_of, self.findings))

    @property
    def doubts(self) -> tuple[str, ...]:
        """The warnings that say that the log is partial or misread."""
        return tuple(text_of(one) for one in self.findings if is_doubt(one))
