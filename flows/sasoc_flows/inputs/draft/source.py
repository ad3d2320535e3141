"""A source to draft from: tries its login, and pulls the tickets that the draft is to look at."""

import glob
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.draft.survey import NO_FORMAT, Choices, Survey, choose_timezone, provisional, survey
from sasoc_flows.inputs.draft.toml import Document
from sasoc_flows.inputs.ingest.exports import Progress
from sasoc_flows.inputs.ingest.pulled import VENDOR_HEADERS
from sasoc_flows.inputs.sources import pull_source
from sasoc_schemas.config import Config
from sasoc_schemas.config.logs import Columns

NAME = "desk"
_SECRET_ENV = "DESK_SECRET"
_ZONE_ORIGIN = "This computer's zone. Use the one in which your shifts are rostered."


@dataclass(frozen=True)
class Source:
    keys: Mapping[str, str]  # of its table

    @property
    def is_vendor(self) -> bool:
        """A vendor's columns are known. A query's are guessed, as an export's are."""
        return self.keys["kind"] != "sql"

    def survey(self, target: Path, choices: Choices, progress: Progress | None) -> Survey:
        if self.is_vendor and choices.columns:
            raise InputError(f"--column: a vendor's columns are known; set fields under [sources.{NAME}]")
        if shaping := sorted({"format", "header", "sql"} & set(choices.logs)):
            raise InputError(f"--{shaping[0]} is for exported files; shape a source's rows with --query")
        timezone, origin = choose_timezone(choices.timezone, [])
        with self._pulled(self._config(target, timezone), progress) as path:
            columns = _vendor_columns(path) if self.is_vendor else choices.columns
            # A pull stores only the columns that the configuration names, so no format may stand in for them.
            settled = Choices(timezone, choices.logs | {"format": NO_FORMAT}, columns, choices.answers)
            found = survey([path], target, settled, progress)
        logs = {key: value for key, value in found.logs.items() if key != "paths"}
        return replace(found, logs=logs, timezone_origin=origin and _ZONE_ORIGIN)

    def write(self, file: Document) -> None:
        file.table("sources", NAME)
        for key, value in self.keys.items():
            file.set(key, value)

    def pull_as_drafted(self, config: Config, progress: Progress | None) -> None:
        """A query is run again, now that it is known which of its columns to keep."""
        if not self.is_vendor:
            pull_source(config, NAME, progress=progress)

    def _config(self, target: Path, timezone: str) -> Config:
        try:
            return provisional(target, timezone, {}, {NAME: dict(self.keys)})
        except InputError as error:
            if not str(error).startswith("sources."):
                raise
            key, _, fault = str(error).removeprefix(f"sources.{NAME}.").partition(": ")
            fault = fault.replace("the key is missing", "it is missing")
            raise InputError(f"--{key.replace('_', '-')}: {fault}") from None

    @contextmanager
    def _pulled(self, config: Config, progress: Progress | None) -> Iterator[Path]:
        if self.is_vendor:
            yield pull_source(config, NAME, progress=progress).path
            return
        # Nobody knows yet which column names people, so these rows must not outlast the draft.
        with TemporaryDirectory(prefix="sasoc-") as folder:
            elsewhere = config.with_output(Path(folder))
            yield pull_source(elsewhere, NAME, progress=progress, every_column=True).path


def chosen_source(kind: str | None, options: Mapping[str, str | None], *, has_logs: bool) -> Source | None:
    """What the options of `init` describe. None where the draft is of exports."""
    keys = {key: value for key, value in options.items() if value}
    if not kind:
        if keys:
            raise InputError(
                f"--{next(iter(keys)).replace('_', '-')} needs --source. See `sasoc init --help`."
            )
        if not has_logs:
            raise InputError("Name the exports, or give --source and --url. See `sasoc init --help`.")
        return None
    if has_logs:
        raise InputError("Draft from the source alone, and then add the exports' paths under [logs].")
    # A database may need no password.
    if kind != "sql" or (os.environ.get(_SECRET_ENV) and not keys.get("url", "").startswith("sqlite")):
        keys.setdefault("secret_env", _SECRET_ENV)
    return Source({"kind": kind, **keys})


def _vendor_columns(path: Path) -> dict[str, tuple[str, ...]]:
    with duckdb.connect() as connection:
        header = connection.read_parquet(glob.escape(str(path))).columns
    return {
        field: (VENDOR_HEADERS[field],) if VENDOR_HEADERS.get(field) in header else ()
        for field in Columns.model_fields
    }
