"""The account of what was read."""

from dataclasses import dataclass, field

import pandas as pd

from sasoc_flows.inputs.ingest.reading import Reading


class Doubt(str):
    """A warning that the log is partial or misread, so that a plan made from it needs attention."""

    __slots__ = ()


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
    warnings: tuple[str, ...]
    doubts: tuple[str, ...] = ()  # those of the warnings that say the log is partial or misread
    remarks: tuple[str, ...] = ()  # what rows were taken to be, where that is not a request each
    reading: Reading = field(default_factory=Reading)
