"""Reads what the sources' last pulls wrote, beside the exported files."""

import glob
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.exports import Export, Progress, read_exports
from sasoc_flows.inputs.ingest.findings import misread, oddity
from sasoc_flows.inputs.ingest.values.labels import relabel
from sasoc_schemas.config import Config, LogsConfig
from sasoc_schemas.config.logs import Columns
from sasoc_schemas.spelling import quote

NOTES_KEY = "sasoc"
# The header of each field in a vendor's file. [logs.columns] describes exports and queries, and not this.
VENDOR_HEADERS = {
    **{field: field for field in ("id", "opened_at", "system", "customer", "priority", "complexity")},
    **{field: field for field in ("started_at", "resolved_at", "agent")},
    "effort": "effort_minutes",
    "hold": "hold_minutes",
}
_SAME_OPENING = np.timedelta64(1, "D")  # an export's times may be in another zone than is configured


class PullNotes(BaseModel):
    """What a pull leaves in its file's metadata."""

    selection: str  # as `SourceConfig` had it
    has_typed_times: bool  # so that `date_format` does not apply
    weeks: float | None = None  # that a query with `:since` was asked for
    warnings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # those of the warnings that say that tickets are missing


def read_inputs(config: Config, progress: Progress | None = None) -> list[Export]:
    """The exports, and then the sources, whose rows are the newer."""
    files = read_exports(config, progress) if config.logs.paths else []
    pulled = []
    for name, source in config.sources.items():
        export = _identified(_read_source(config, name, progress), source.place, files)
        if config.logs.effort_rows == "sum" and source.kind != "sql":
            files = [_without_entries_in(export, file) for file in files]
        pulled.append(export)
    return [*files, *pulled]


def systems_in(config: Config, source: str) -> list[str]:
    """The configured systems that have a request in a source's last pull."""
    labels = _read_source(config, source, None).texts.get("system")
    if labels is None:
        return list(config.systems)
    names = relabel(labels, config.logs.values.system, config.systems).texts
    return [name for name in config.systems if name in names]


def _read_source(config: Config, name: str, progress: Progress | None) -> Export:
    source = config.sources[name]
    path = config.pulled_path(name)
    if not path.is_file():
        raise InputError(f"Source {quote(name)} has not been pulled into {config.output}. Run `sasoc pull`.")
    notes = read_notes(path)
    logs = config.logs if source.kind == "sql" else _vendor_logs(config.logs)
    date_format = None if notes.has_typed_times else logs.date_format
    logs = logs.model_copy(update={"paths": (path,), "date_format": date_format})
    [export] = read_exports(config.model_copy(update={"logs": logs}), progress, whole=source.kind != "sql")
    warnings = [(misread if text in notes.doubts else oddity)(text) for text in notes.warnings]
    if notes.selection != source.selection:
        warnings.append(
            oddity(f"Source {quote(name)} was last pulled under other settings. Run `sasoc pull`.")
        )
    return replace(export, warnings=[*warnings, *export.warnings])


def read_notes(path: Path) -> PullNotes:
    import duckdb  # only a configuration with sources pays for the import

    query = f"SELECT decode(value) FROM parquet_kv_metadata(?) WHERE decode(key) = '{NOTES_KEY}'"
    try:
        with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
            [(text,)] = connection.execute(query, [glob.escape(str(path))]).fetchall()
        return PullNotes.model_validate_json(text)
    except (duckdb.Error, ValueError):
        raise InputError(f"{path}: the file is damaged; `sasoc pull` writes it again") from None


def _vendor_logs(logs: LogsConfig) -> LogsConfig:
    """Of the user's settings, only the labels and the columns that are set to false apply."""
    unwanted = {field for field in logs.columns.model_fields_set if not getattr(logs.columns, field).any_of}
    # Without ids, an export's tickets and a source's could not be matched.
    headers = {**VENDOR_HEADERS, **dict.fromkeys(unwanted - {"id"}, False)}
    return LogsConfig(columns=Columns.model_validate(headers), values=logs.values, effort_unit="minutes")


def _identified(pulled: Export, place: str, files: Sequence[Export]) -> Export:
    """Two desks may both have a ticket 17. An id is shared only with an export's row of the same opening."""
    shared = np.zeros(len(pulled.keys), np.bool_)
    for file in files:
        keys, rows = np.unique(file.keys, return_inverse=True)
        opened = np.full(len(keys), np.datetime64("NaT", "us"))
        np.fmin.at(opened, rows, file.times)
        at = np.searchsorted(keys, pulled.keys).clip(max=len(keys) - 1)
        shared |= (keys[at] == pulled.keys) & (abs(opened[at] - pulled.times) <= _SAME_OPENING)
    shared = np.isin(pulled.keys, pulled.keys[shared]) | (pulled.keys == 0)
    salt = np.uint64(int.from_bytes(hashlib.sha256(place.encode()).digest()[:8]))
    return replace(pulled, keys=np.where(shared, pulled.keys, pulled.keys ^ salt))


def _without_entries_in(pulled: Export, file: Export) -> Export:
    """A vendor gives each ticket's total, to which its exported time entries must not be added."""
    totalled = np.isin(file.keys, pulled.keys[pulled.efforts > 0])
    return replace(file, efforts=np.where(totalled, np.nan, file.efforts))
