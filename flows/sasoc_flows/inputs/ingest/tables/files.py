"""Finds the log files, and opens them through whatever packs them. Nothing is unpacked to disk."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from sasoc_flows.errors import InputError, MissingLogError
from sasoc_flows.inputs.ingest import limits

ZIP_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_LOG_SUFFIXES = re.compile(r"\.(csv|tsv|tab|txt|gz|zip|xls[xmb]?|ods|parquet|jsonl?|ndjson)$", re.IGNORECASE)
_DAMAGE = (
    gzip.BadGzipFile,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    UnicodeDecodeError,
)


@dataclass(frozen=True)
class Source:
    """The bytes of one file, or of one member of an archive."""

    name: str
    open: Callable[[], IO[bytes]]
    path: Path | None = None  # where the bytes lie unpacked

    def head(self, size: int = 2**16) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def whole(self) -> bytes:
        data = self.head(limits.MAX_DOCUMENT_BYTES + 1)
        refuse_past(len(data), limits.MAX_DOCUMENT_BYTES, self.name, "holds")
        return data


def find_files(patterns: Iterable[Path]) -> list[Path]:
    """The files that paths, folders and wildcards name, each once, with `week9` before `week10`."""
    found: dict[Path, Path] = {}
    for pattern in patterns:
        with reading(str(pattern)):
            files = _expand(pattern)
        if not files:
            raise MissingLogError(f"{pattern}: no such file; check the path, or export the log to there")
        for file in sorted(files, key=lambda file: re.sub(r"\d+", lambda run: run[0].zfill(20), str(file))):
            found.setdefault(file.resolve(), file)
    return list(found.values())


def shown_name(path: Path, folder: Path) -> str:
    name = str(path.relative_to(folder) if path.is_relative_to(folder) else path)
    return name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def unpack(path: Path, name: str) -> Iterator[Source]:
    """A file's contents, told by its first bytes and not by its name."""
    size = path.stat().st_size
    refuse_past(size, limits.MAX_FILE_BYTES, name, "holds")
    plain = Source(name, lambda: path.open("rb"), path)
    mark = plain.head(4)
    if mark.startswith(_GZIP_MARK):
        source = Source(name, lambda: cast(IO[bytes], gzip.open(path)))  # noqa: SIM115
        _measure(source, unpacked_limit(size))
        yield source
    elif mark == ZIP_MARK:
        with open_zip(path, name) as archive:
            is_workbook = _WORKBOOK_PARTS & set(archive.namelist())
            yield from [plain] if is_workbook else _members(archive, name, unpacked_limit(size))
    else:
        yield plain


@contextmanager
def open_zip(file: Path | IO[bytes], name: str) -> Iterator[zipfile.ZipFile]:
    """Checked so that reading a member can fail only as a damaged archive does."""
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if member.header_offset < 0 or not member.filename:
                raise zipfile.BadZipFile
            if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{name}: the archive has a password or a rare compression; unpack it first")
        yield archive


def unpacked_limit(packed_bytes: int) -> int:
    return min(limits.MAX_FILE_BYTES, max(limits.SMALL_ENOUGH_BYTES, packed_bytes * limits.MAX_PACKING))


def refuse_past(size: int, limit: int, name: str, verb: str) -> None:
    if size > limit:
        raise InputError(
            f"{name}: it {verb} more than the limit of {limit / 2**20:,.0f} MB; "
            "export fewer columns, or one CSV file a month"
        )


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turns a file's own faults into input errors. Other I/O errors may be temporary, and are retried."""
    try:
        yield
    except _DAMAGE:
        raise InputError(f"{name}: the archive is damaged or cut short; export or copy it again") from None
    except FileNotFoundError as error:
        raise MissingLogError(f"{name}: {error.strerror}; check the path and who may read it") from None
    except (PermissionError, NotADirectoryError) as error:
        raise InputError(f"{name}: {error.strerror}; check the path and who may read it") from None


def _expand(pattern: Path) -> list[Path]:
    if pattern.is_file():
        return [pattern]
    if pattern.is_dir():
        return [file for file in pattern.iterdir() if _is_log(file.name) and file.is_file()]
    # The part that exists is taken as it is: a folder may well be called `logs [old]`.
    folder = next(parent for parent in pattern.parents if parent.is_dir())
    rest = re.sub(r"(?<=[^/])\*\*+|\*\*+(?!/)", "*", pattern.relative_to(folder).as_posix())
    return [file for file in folder.glob(rest) if file.is_file() and not _is_litter(file.name)]


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$"))  # hidden files, and Excel's locks


def _is_log(name: str) -> bool:
    return bool(_LOG_SUFFIXES.search(name)) and not _is_litter(name) and not name.lower().startswith("readme")


def _measure(source: Source, limit: int) -> None:
    """A gzip file's stated size wraps at 4 GB and covers only its last part, so it is counted."""
    with source.open() as stream:
        while stream.read(2**20):
            refuse_past(stream.tell(), limit, source.name, "unpacks to")


def _members(archive: zipfile.ZipFile, name: str, limit: int) -> list[Source]:
    files = [member for member in archive.infolist() if not member.is_dir()]
    refuse_past(sum(member.file_size for member in files), limit, name, "unpacks to")
    if len(files) > 1:
        files = [member for member in files if _is_log(PurePosixPath(member.filename).name)]
    if not files:
        raise InputError(f"{name}: the archive holds no log; pack the CSV files that were exported")
    return [Source(f"{name}/{member.filename}", partial(archive.open, member)) for member in files]
