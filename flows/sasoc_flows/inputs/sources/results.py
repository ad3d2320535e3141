"""What a pull did, and how one fails."""

from dataclasses import dataclass
from pathlib import Path

from sasoc_flows.errors import SasocError
from sasoc_flows.text.formatting import counted
from sasoc_schemas.spelling import quote


class SourceError(SasocError):
    """A source could not be read whole. The message holds no secret."""


@dataclass(frozen=True)
class Pulled:
    name: str  # of the source
    path: Path  # of its Parquet file
    rows: int  # in that file
    fetched: int  # rows that came in this pull, some of them twice
    requests: int
    warnings: tuple[str, ...]

    @property
    def summary(self) -> str:
        return (
            f"Source {quote(self.name)} has {counted(self.rows, 'row')} in {self.path}. "
            f"Fetched {self.fetched:,} in {counted(self.requests, 'request')}."
        )
