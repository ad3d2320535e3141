"""A text file, read a block of lines at a time."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import IO, Self

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits
from sasoc_flows.inputs.ingest.tables.files import Source
from sasoc_flows.text.encoding import encoding_of

NAME_THE_ENCODING = (
    'save the file as UTF-8, or name its encoding, as encoding = "cp1250" under [logs] or with '
    "`sasoc init --encoding`"
)
_BLOCK_BYTES = 2**16


@dataclass(frozen=True)
class Text:
    source: Source
    encoding: str
    head: str
    tail: str

    @classmethod
    def of(cls, source: Source, declared: str | None) -> Self:
        """A code page may show only deep in a file, so the first block beyond ASCII is the one to judge."""
        with source.open() as stream:
            head = telling = last = _block(stream)
            before_last = b""
            while block := _block(stream):
                before_last, last = last, block
                telling = block if telling.isascii() else telling
        if (encoding := encoding_of(telling, declared)) is None:
            raise InputError(
                f"{source.name}: this is not a text file in a known encoding, or a workbook; "
                f"{NAME_THE_ENCODING}"
            )
        # The first four bytes may hold the byte order, which the last ones need too.
        end = head[:4] + (before_last + last)[4:]
        return cls(
            source, encoding, *(each.decode(encoding, "replace").lstrip("\ufeff") for each in (head, end))
        )

    @property
    def name(self) -> str:
        return self.source.name

    def whole(self) -> str:
        with self._decoding():
            return self.source.whole().decode(self.encoding, "surrogateescape").lstrip("\ufeff")

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(self._line_lists())

    def _line_lists(self) -> Iterator[list[str]]:
        """A byte that is not of the encoding is escaped, and matters only in a cell that is read."""
        number = 0
        with (
            self._decoding(),
            io.TextIOWrapper(self.source.open(), self.encoding, "surrogateescape", newline=None) as text,
        ):
            while block := text.read(2**15) + text.readline(limits.MAX_LINE_CHARACTERS):
                lines = io.StringIO(block if number else block.lstrip("\ufeff")).readlines() or [""]
                number += len(lines)
                if len(lines[-1]) >= limits.MAX_LINE_CHARACTERS:
                    raise InputError(
                        f"{self.name}, line {number}: past the limit of {limits.MAX_LINE_CHARACTERS:,} "
                        "characters a line; export fewer columns"
                    )
                yield lines

    @contextmanager
    def _decoding(self) -> Iterator[None]:
        try:
            yield
        except UnicodeError:
            raise InputError(
                f"{self.name}: this is not valid {self.encoding}; save the file as UTF-8"
            ) from None


def _block(stream: IO[bytes]) -> bytes:
    """It ends between two characters, in any encoding."""
    block = stream.read(_BLOCK_BYTES)
    while not block[-2:].isascii() and len(block) < 2 * _BLOCK_BYTES and (more := stream.read(4)):
        block += more
    return block
