"""The blocks of which an answer is made. They hold plain text, which each renderer escapes in its own way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from sasoc_flows.text.formatting import percent

Tone = Literal["plain", "strong", "good", "doubtful", "faint"]


@dataclass(frozen=True)
class Heading:
    text: str
    tone: Tone = "strong"


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str | int]]
    words: int = 1  # So many columns hold words, and the rest hold figures.
    total: Sequence[str] = ()
    is_dense: bool = False  # A wide table gives up some padding, to fit a terminal.

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, str | int]], words: int = 1) -> "Table":
        """From one row or more, in which each cell stands under its heading."""
        return cls([*rows[0]], [[*row.values()] for row in rows], words)

    def records(self) -> list[dict[str, str | int]]:
        """Each cell under its heading. A repeated heading gains a space, as a skill may have any name."""
        keys = [heading + " " * self.headings[:at].count(heading) for at, heading in enumerate(self.headings)]
        return [dict(zip(keys, row, strict=True)) for row in self.rows]


@dataclass(frozen=True)
class Code:
    """Lines for the user to copy."""

    text: str
    language: str


@dataclass(frozen=True)
class Sketch:
    """A chart in the characters of `BARS`, for a reader who cannot be shown a picture."""

    text: str


Block = Heading | Paragraph | Bullets | Table | Code | Sketch

BARS = " ▁▂▃▄▅▆▇█"


def percent_cell(share: float | None) -> str:
    return "-" if share is None else percent(share)
