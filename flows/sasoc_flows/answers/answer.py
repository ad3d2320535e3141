"""What every capability returns: one record for programs, and one list of blocks for people."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from sasoc_flows.answers.blocks import Block
from sasoc_flows.wording.records import Record


class Rows(list[Record]):
    """A table that knows its columns, so that its DataFrame has them even when it is empty."""

    def __init__(self, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
        self.columns = list(columns)
        super().__init__(dict(zip(self.columns, row, strict=True)) for row in rows)

    @classmethod
    def of(cls, kind: type, items: Iterable[Any]) -> "Rows":
        """From the instances of a dataclass."""
        names = [field.name for field in fields(kind)]
        return cls(names, (asdict(item).values() for item in items))


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer(ABC):
    warnings: tuple[str, ...]  # about the logs and the fits

    @abstractmethod
    def record(self) -> Record:
        """What `--json` prints, and what the API's result is made of."""

    @abstractmethod
    def blocks(self) -> Iterator[Block]:
        """What the terminal and Prefect show."""

    def cautions(self) -> Iterable[str]:
        """Warnings about the answer itself. They follow it, so that a long table cannot hide them."""
        return ()

    def failures(self) -> Iterable[str]:
        """The parts of the question that failed, where the others were still answered."""
        return ()

    def store(self) -> Path | None:
        """Store what is meant to last, and return its database. Most answers store nothing."""
        return None
