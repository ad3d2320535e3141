"""Finds the configured columns in a table's header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.columns.contents import Headers
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.reshaping.query import is_mentioned
from sasoc_flows.inputs.ingest.tables.table import Recogniser, Table, header_key
from sasoc_schemas.config import LogsConfig
from sasoc_schemas.config.logs import Column as Mapped
from sasoc_schemas.spelling import quote, suggest


@dataclass(frozen=True)
class Places:
    """Positions in a header."""

    fields: dict[str, list[int]]  # of each field that the table has; several are joined
    excludes: dict[int, tuple[str, ...]]  # with the labels that exclude a row

    def all(self) -> list[int]:
        return [*(place for places in self.fields.values() for place in places), *self.excludes]

    def headers(self, sample: Sample, table: Table) -> dict[str, Headers]:
        """The headers of each field that the sample holds."""
        names = {field: tuple(table.header[place] for place in at) for field, at in self.fields.items()}
        return {field: each for field, each in names.items() if set(each) <= set(sample.columns)}


def recogniser(logs: LogsConfig) -> Recogniser:
    """A header has the column of opening times. Before a query, it has columns that the query names."""

    def keys(mapped: Mapped) -> set[str]:
        return {header_key(heading) for choice in mapped.any_of for heading in choice}

    times = keys(logs.columns.opened_at)
    wanted = {key for _, mapped in logs.columns for key in keys(mapped)}
    query = (logs.known and logs.known.logs.sql) or logs.sql
    code = re.sub(r"'[^']*'", "", query or "")

    def recognise(row: Sequence[str]) -> int:
        found = set(map(header_key, row))
        if query:
            return len(found & wanted | {header_key(cell) for cell in row if is_mentioned(cell, code)})
        return len(found & wanted) if found & times else 0

    return recognise


def locate(table: Table, logs: LogsConfig) -> Places:
    fields = find_fields(table, logs)
    if "opened_at" not in fields:
        raise missing_column(table.name, table.header, logs, "opened_at")
    optional = logs.known.logs.exclude if logs.known else {}
    excludes = {}
    for heading, labels in logs.exclude.items():
        if (place := table.find(heading)) is not None:
            excludes[place] = labels
        elif heading not in optional:
            remedy = suggest(heading, filter(None, table.header))
            raise InputError(f"{table.name}: there is no column {quote(heading)} for logs.exclude; {remedy}")
    return Places(fields, excludes)


def find_fields(table: Table, logs: LogsConfig) -> dict[str, list[int]]:
    """Each field's first choice that the table has. A format's sum needs only its first column."""
    fields = {}
    is_loose_sum = logs.columns.effort.combine == "sum" and "effort" not in logs.columns.model_fields_set
    for field, mapped in logs.columns:
        for choice in mapped.any_of:
            places = list(map(table.find, choice))
            if None not in (places[:1] if field == "effort" and is_loose_sum else places):
                fields[field] = [place for place in places if place is not None]
                break
    return fields


def missing_column(name: str, header: Sequence[str], logs: LogsConfig, field: str) -> InputError:
    present = set(map(header_key, header))
    headings = getattr(logs.columns, field).any_of[0]
    heading = next(each for each in headings if header_key(each) not in present)
    return InputError(
        f"{name}: there is no column {quote(heading)}; export it, or set {field} under [logs.columns]: "
        f"{suggest(heading, filter(None, header))}"
    )
