"""Tells a file's format by its content, and opens its tables."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables import delimited, parquet, records, sheets
from sasoc_flows.inputs.ingest.tables.files import ZIP_MARK, unpack
from sasoc_flows.inputs.ingest.tables.table import Recogniser, Table
from sasoc_flows.inputs.ingest.tables.text import Text
from sasoc_flows.text.encoding import WESTERN

_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_WEB_PAGE = re.compile(r"<(!doctype html|html|head|body|meta|style|div|table)\b", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_FORMATS = "export it as CSV, xlsx, Parquet or JSON Lines"


def open_tables(
    path: Path, name: str, recognise: Recogniser, *, encoding: str | None = None, sheet: str | None = None
) -> Iterator[Table]:
    """One table, or several from an archive or a workbook. Read each before asking for the next."""
    for source in unpack(path, name):
        head = source.head()
        if head.startswith((ZIP_MARK, _OLD_EXCEL_MARK)):
            yield from sheets.tables(source.name, sheets.of_workbook(source), recognise, sheet)
        elif head.startswith(b"PAR1"):
            yield parquet.table(source)
        else:
            text = Text.of(source, encoding)
            is_guessed = text.encoding == WESTERN and not encoding
            for table in _text_tables(text, recognise, sheet):
                yield replace(table, is_encoding_guessed=is_guessed)


def _text_tables(text: Text, recognise: Recogniser, sheet: str | None) -> Iterator[Table]:
    source, start = text.source, text.head.lstrip(" \t\r\n")
    if len(_CONTROL.findall(text.head.rstrip("\x00"))) > len(text.head) / 50 or start.startswith("%PDF"):
        raise InputError(f"{source.name}: this is not a text file or a workbook; {_FORMATS}")
    if not start and not text.tail.strip("\ufeff \t\r\n"):
        raise InputError(f"{source.name}: the file is empty; export it again, or remove it")
    if start.startswith("<") and sheets.XML_NAMESPACE in start and "<html" not in start[:1000].lower():
        yield from sheets.tables(source.name, sheets.of_xml(source), recognise, sheet)
    elif start.startswith("<") and _WEB_PAGE.search(start):
        from sasoc_flows.inputs.ingest.tables import web  # only a web page pays for its parser

        grids = web.grids(text)
        if not grids:
            raise InputError(f"{source.name}: this is a web page without a table; {_FORMATS}")
        yield from sheets.tables(source.name, grids, recognise, sheet)
    elif start.lower().startswith(("<?xml", "<!doctype")):
        raise InputError(f"{source.name}: this is XML, whatever its name; {_FORMATS}")
    elif records.looks_like_json(start):
        yield records.table(text, recognise, sheet)
    else:
        yield delimited.table(text, recognise)
