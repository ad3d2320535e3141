"""Runs a format's query or the user's on a table, and words what goes wrong."""

import pickle
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sasoc_engine.model.system import Ints
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.inputs.ingest import limits
from sasoc_flows.inputs.ingest.reshaping import sandbox
from sasoc_flows.inputs.ingest.reshaping.sandbox import CHUNK_ROWS, SEPARATOR, Chunk
from sasoc_flows.inputs.ingest.reshaping.types import Typed, as_text
from sasoc_flows.inputs.ingest.tables.table import Batch, Cells, Column, Table, clean_header
from sasoc_schemas.spelling import quote

LINE = "file_line"  # a column of `export`. An answer that keeps it keeps the file's line numbers
_OF_THE_QUERY = ("Parser", "Binder", "Catalog", "Statement", "Size")  # errors that quote no cell


def is_mentioned(heading: str, query: str) -> bool:
    return bool(heading) and bool(re.search(rf"(?<!\w){re.escape(heading)}(?!\w)", query, re.IGNORECASE))


def run_query(
    table: Table, cells: Cells, columns: Mapping[str, Typed], query: str, zone: str, key: str
) -> Table:
    """The answer to a query on these columns of a table. `key` names the query in errors."""
    if not len(cells.lines):
        raise InputError(f"{table.name}: there are no rows below the header; export it again, or remove it")
    numbers = as_text(Column.of(list(map(str, cells.lines.tolist()))))._replace(kind="BIGINT")
    given = {**columns, LINE: numbers}
    answer = _in_sandbox(
        query=query,
        types={name: column.kind for name, column in given.items()},
        chunks=[list(chunk) for chunk in zip(*(_chunks(each.cells) for each in given.values()), strict=True)],
        zone=zone,
    )
    if "error" in answer:
        raise InputError(f"{table.name}: {key}{_explain(answer, query, columns, cells.lines)}")
    header, chunks = answer["header"], answer["chunks"]
    if not chunks:
        raise InputError(f"{table.name}: {key} leaves none of its {len(cells):,} rows; check its conditions")
    lines = _kept_lines(header, chunks)

    def batches(places: Sequence[int]) -> Iterator[Batch]:
        yield Batch([], [], cells.broken)
        for number, chunk in enumerate(chunks):
            texts = [chunk[place].split(SEPARATOR) for place in places]
            rows = range(number * CHUNK_ROWS, number * CHUNK_ROWS + chunk[0].count(SEPARATOR) + 1)
            yield Batch(lines[rows.start : rows.stop] if lines else [row + 1 for row in rows], texts, {})

    return replace(
        table,
        name=table.name if lines else f"{table.name} after sql",
        header=clean_header(["" if name == LINE else name for name in header]),
        batches=batches,
        rows_before=table.rows_before or len(cells),
    )


def _chunks(column: Column) -> Iterator[str]:
    texts = np.array([text.replace(SEPARATOR, " ").strip() for text in column.texts], dtype=object)
    for start in range(0, len(column.codes), CHUNK_ROWS):
        yield SEPARATOR.join(texts[column.codes[start : start + CHUNK_ROWS]])


def _in_sandbox(**job: Any) -> dict[str, Any]:
    seconds = limits.MAX_SQL_SECONDS
    job |= {"seconds": seconds, "most_bytes": limits.MAX_SQL_BYTES, "most_rows": limits.MAX_ROWS}
    command = [sys.executable, "-P", sandbox.__file__]
    try:
        done = subprocess.run(command, input=pickle.dumps(job), capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return {"kind": "Size", "error": f"it ran past the limit of {seconds:g} seconds"}
    if done.returncode > 0 and b"MemoryError" not in done.stderr:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2].partition(":")[0]
        raise SasocError(f"DuckDB could not run the query ({cause}). Check that SASOC is installed whole.")
    # A process that the system has killed gives no answer.
    answer: dict[str, Any] = {"kind": "Out of Memory"} if done.returncode else pickle.loads(done.stdout)
    if answer.get("kind") == "Out of Memory":
        limit = f"{limits.MAX_SQL_BYTES / 2**20:,.0f} MB"
        return {"kind": "Size", "error": f"it was stopped at the limit of {limit} of memory"}
    return answer


def _kept_lines(header: list[str], chunks: list[Chunk]) -> list[int]:
    """Empty unless each row of the answer still has a line of its own."""
    texts = (
        [text for chunk in chunks for text in chunk[header.index(LINE)].split(SEPARATOR)]
        if LINE in header
        else []
    )
    is_sound = all(text.isdecimal() and len(text) < 10 for text in texts) and len(set(texts)) == len(texts)
    return list(map(int, texts)) if is_sound else []


def _explain(fault: Mapping[str, Any], query: str, columns: Mapping[str, Typed], lines: Ints) -> str:
    kind, cause = fault["kind"], fault["error"].partition("\n")[0].rstrip(".!")
    if kind == "Permission" or "extension" in cause:
        return ": it may read the table `export`, and no file, address or extension"
    if kind == "Size":
        return f": {cause}; simplify it, or export one file a month"
    if kind not in _OF_THE_QUERY:
        return (
            f": {_without_cells(kind, fault['error'], columns, lines)}; use try_cast, or leave such rows out"
        )
    place = ""
    if fault.get("position") is not None:
        before = query.encode()[: fault["position"]].decode(errors="ignore").split("\n")
        place = f", line {len(before)}, column {len(before[-1]) + 1}"
    # The columns that the query names come first.
    names = sorted(columns, key=lambda name: not is_mentioned(name, query))
    shown = ", ".join(f"{quote(name)} {columns[name].kind}" for name in names[:12])
    return f"{place}: {cause}. The table is `export`, with {shown}{' and more' * (len(names) > 12)}"


def _without_cells(kind: str, message: str, columns: Mapping[str, Typed], lines: Ints) -> str:
    """DuckDB quotes the value that it failed on, which may be a name. Its place is given instead."""
    quoted = {text for mark in "'\"" for text in re.findall(f"{mark}(.+?){mark}(?!\\w)", message)}
    for name, column in columns.items():
        is_quoted = column.cells.map(quoted.__contains__, np.bool_)
        if is_quoted.any():
            return (
                f"{kind.lower()} error on the cell in line {lines[is_quoted.argmax()]}, column {quote(name)}"
            )
    return f"{kind.lower()} error on a value that it computed"
