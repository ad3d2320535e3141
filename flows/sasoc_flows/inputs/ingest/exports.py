"""Reads each log file on its own: what is decided per file, such as day or month first, is decided here."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.columns.demand import only_open
from sasoc_flows.inputs.ingest.columns.mapping import Places, locate, recogniser
from sasoc_flows.inputs.ingest.columns.outcomes import outcome_candidates
from sasoc_flows.inputs.ingest.columns.people import places_of_people
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.findings import misread, oddity, text_of
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.guards.closing import SAMPLE_ROWS, Closings, closing_columns
from sasoc_flows.inputs.ingest.guards.contents import of_efforts, of_encoding, of_ids, of_size, of_times
from sasoc_flows.inputs.ingest.guards.implied import Implied
from sasoc_flows.inputs.ingest.guards.plausible import doubts_of
from sasoc_flows.inputs.ingest.guards.rows import check_efforts, check_rows
from sasoc_flows.inputs.ingest.guards.unused import check_unused
from sasoc_flows.inputs.ingest.intake import InputFile
from sasoc_flows.inputs.ingest.reshaping.shapes import reshaped
from sasoc_flows.inputs.ingest.tables.files import find_files, reading, shown_name
from sasoc_flows.inputs.ingest.tables.opening import open_tables
from sasoc_flows.inputs.ingest.tables.pages import refuse_missing_pages
from sasoc_flows.inputs.ingest.tables.table import Column, Page, Table, refuse_rows_past_limit
from sasoc_flows.inputs.ingest.values import computed, outcome_cells
from sasoc_flows.inputs.ingest.values.counts import read_counts
from sasoc_flows.inputs.ingest.values.efforts import read_efforts, read_lengths, unit_in
from sasoc_flows.inputs.ingest.values.ids import is_rounded, read_keys
from sasoc_flows.inputs.ingest.values.labels import is_among, relabel
from sasoc_flows.inputs.ingest.values.people import People, is_of_a_team, names_in, read_agents
from sasoc_flows.inputs.ingest.values.times import Times, find_placeholders, parse_times, refuse_bare_dates
from sasoc_schemas.config import Config
from sasoc_schemas.config.logs import STATES, Work
from sasoc_schemas.spelling import quote

Progress = Callable[[str, float], None]  # told a stage and the share of the work that is done

_SAMPLE_ROWS = 2_000
_SAMPLE_COLUMNS = 200
_LABEL_FIELDS = ("system", "customer", "priority", "complexity", "queue", "outcome", "state")
_TEXT_FIELDS = (*_LABEL_FIELDS, "effort")


@dataclass(frozen=True, eq=False)
class Export:
    """One table. Arrays have an entry for each row that has cells."""

    file: InputFile
    header: list[str]
    lines: Ints
    keys: NDArray[np.uint64]  # the id's hash, or zero without one
    times: Times
    efforts: Floats
    excluded: Bools
    texts: dict[str, Column]  # of the labels and the effort, where the table has them
    values: dict[str, NDArray[Any]]  # of the other fields that it has, such as resolved_at
    fields: frozenset[str]
    headings: dict[str, str]  # of each of those
    work: Work
    only_open: str | None  # the column that shows every ticket as still open
    rows_before: int | None  # of the file, where a query made these rows
    candidates: dict[str, tuple[str, ...]]  # headers that look like outcomes and are not mapped
    closings: list[Closings]  # of the columns, mapped or not, that may tell when requests were closed
    names: frozenset[str]  # of the people in it, which must go no further
    rejected: dict[int, str]  # by line
    warnings: list[Finding]


def read_exports(config: Config, progress: Progress | None = None, *, whole: bool = False) -> list[Export]:
    """The oldest export first, so that of two rows with one id the later is the newer.

    Files that are known to be `whole`, with a row for each request, are not suspected of being otherwise.
    """
    logs, paths = config.logs, find_files(config.logs.paths)
    pulled = set(map(config.pulled_path, config.sources))  # a source's own query has shaped these
    exports: list[Export] = []
    pages: list[Page] = []

    def on_rows(name: str, share: float, rows: int) -> None:
        refuse_rows_past_limit(rows + sum(export.file.rows for export in exports), name)
        if progress:
            progress(f"{name}: {rows:,} rows", share)

    for done, path in enumerate(paths):
        name = shown_name(path, config.path.parent)
        with reading(name):
            digest = ""
            for table in open_tables(path, name, recogniser(logs), encoding=logs.encoding, sheet=logs.sheet):
                with path.open("rb") as file:
                    digest = digest or hashlib.file_digest(file, "sha256").hexdigest()
                report = partial(on_rows, name, done / len(paths))
                shaped = table if path in pulled else reshaped(table, config)
                exports.append(_Reader(shaped, config, whole, report).export(digest))
                pages += table.pages
    refuse_missing_pages(pages)
    people = people_in(exports)
    exports = [_without_names(export, people) for export in exports]
    return sorted(exports, key=lambda export: export.times.view(np.int64).max(initial=0))


def people_in(exports: Iterable[Export]) -> People:
    return People(name for export in exports for name in export.names)


def _without_names(export: Export, people: People) -> Export:
    """Labels and warnings are the only ways by which a cell's text leaves a file."""
    labels = {field: column for field, column in export.texts.items() if field in _LABEL_FIELDS}
    texts = [people.hide_in_message(text_of(one), export.header) for one in export.warnings]
    return replace(
        export,
        texts=export.texts | {field: people.hide_in_column(field, labels[field]) for field in labels},
        warnings=[
            replace(one, facts={"text": text}) for one, text in zip(export.warnings, texts, strict=True)
        ],
    )


class _Reader:
    """One table on its way to an `Export`. A step that finds something odd adds to `warnings`."""

    def __init__(self, table: Table, config: Config, whole: bool, on_rows: Callable[[int], None]) -> None:
        self.table = table
        self.config = config
        self.whole = whole
        self.logs = config.logs
        self.places = locate(table, config.logs)
        self.sample = _sample(table, self.places, config)
        self.mapped = self.places.headers(self.sample, table)
        is_requests = not whole and "count" not in self.places.fields
        self.closing = closing_columns(self.sample, self.mapped) if is_requests else {}
        wanted = {*self.places.all(), *map(table.header.index, self.closing)}
        # An agent is a person whether or not their column is mapped.
        used = {place for places in self.places.fields.values() for place in places}
        self.other_people = [place for place in places_of_people(table.header) if place not in used]
        unchecked = set(self.other_people) - wanted
        self.cells = table.read([*wanted, *unchecked], on_rows, unchecked)
        self.rejected = dict(self.cells.broken)
        self.warnings = list(map(oddity, table.warnings))

    def parts(self, field: str) -> list[Column]:
        return [self.cells.columns[place] for place in self.places.fields.get(field, [])]

    def column(self, field: str) -> Column:
        return reduce(Column.joined, self.parts(field))

    def heading(self, field: str) -> str:
        return " ".join(self.table.header[place] for place in self.places.fields.get(field, []))

    def zone(self, field: str) -> str:
        return self.table.zone_under(self.config, self.heading(field))

    @contextmanager
    def blaming(self, field: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            error.args = (f"{self.table.name}, column {quote(self.heading(field))}: {error}",)
            raise

    def export(self, digest: str) -> Export:
        name, fields = self.table.name, self.places.fields
        if not len(self.cells):
            raise InputError(f"{name}: there are no rows below the header; export it again, or remove it")
        if not self.whole:
            self.warnings += of_size(self.table, self.cells)
        self.warnings += map(oddity, of_encoding(name, self.cells))
        excluded = self._excluded()
        opened = self.column("opened_at")
        times, values = self._openings(opened, excluded)
        values |= self._outcomes(opened)
        keys = self._keys()
        texts = {field: self.column(field) for field in _TEXT_FIELDS if field in fields}
        if "answered" in fields:
            texts["outcome"] = outcome_cells.read_answered(
                self.parts("answered")[-1], values.get("resolved_at")
            )
        with self.blaming("effort"):
            efforts = self._efforts(opened, values) if "effort" in texts else np.full(len(times), np.nan)
        is_worked = ~excluded & ~np.isnat(times)
        if "outcome" in texts:  # ringing and voicemail are nobody's work
            is_abandoned = outcome_cells.has_outcome(texts["outcome"], self.logs, "abandoned")
            efforts[is_abandoned], is_worked[is_abandoned] = np.nan, False
        self.warnings += self._doubts(values | {"id": keys, "opened_at": times, "effort": efforts}, is_worked)
        return Export(
            file=InputFile(name, digest, len(self.cells)),
            header=self.table.header,
            lines=self.cells.lines,
            keys=keys,
            times=times,
            efforts=efforts,
            excluded=excluded,
            texts=texts,
            values=values,
            fields=frozenset([*fields, *texts]),
            headings={field: self.heading(field) for field in fields},
            work=self.sample.work,
            only_open=None if self.whole else only_open(self.sample),
            rows_before=self.table.rows_before,
            candidates=outcome_candidates(self.sample, self.mapped),
            closings=list(self._closings(opened, keys, times, texts.get("state"), values.get("updated_at"))),
            names=self._names(texts),
            rejected=self.rejected,
            warnings=self.warnings,
        )

    def _names(self, texts: dict[str, Column]) -> frozenset[str]:
        agents = [self.column("agent")] if "agent" in self.places.fields else []
        others = [self.cells.columns[place] for place in self.other_people]
        others += [self.column("updated_by")] if "updated_by" in self.places.fields else []
        agents += filter(is_of_a_team, others)
        labels = {field: texts[field] for field in _LABEL_FIELDS if field in texts}
        return names_in(agents, labels) | self.table.people

    def _excluded(self) -> Bools:
        excluded = np.zeros(len(self.cells.lines), np.bool_)
        for place, labels in self.places.excludes.items():
            excluded |= is_among(self.cells.columns[place], labels)
        return excluded

    def _openings(self, opened: Column, excluded: Bools) -> tuple[Times, dict[str, NDArray[Any]]]:
        """The times, NaT where a row is rejected; and `count` or `placeholder`, if the table has them."""
        is_totals = "count" in self.places.fields
        with self.blaming("opened_at"):
            parsed = parse_times(opened, self.zone("opened_at"), self.logs.date_format)
            if not is_totals:
                refuse_bare_dates(opened, parsed)
        self.warnings += of_times(self.table.name, parsed, self.zone("opened_at"))
        self._reject(np.isnat(parsed.times) & ~excluded, "opened_at", opened, "is no date and time")
        if not is_totals:
            placeholder = find_placeholders(parsed, self.zone("opened_at"))
            return parsed.times, {"placeholder": placeholder} if placeholder.any() else {}
        column = self.column("count")
        counts = read_counts(column)
        self._reject(
            (counts < 0) & ~excluded & ~np.isnat(parsed.times), "count", column, "is no whole number"
        )
        return np.where(counts < 0, outcome_cells.NO_TIME, parsed.times), {"count": counts}

    def _reject(self, rows: Bools, field: str, column: Column, fault: str) -> None:
        for row in np.flatnonzero(rows).tolist():
            cause = fault if column[row].strip() else "is blank"
            self.rejected[int(self.cells.lines[row])] = f"{self.heading(field)} {cause}"

    def _outcomes(self, opened: Column) -> dict[str, NDArray[Any]]:
        values: dict[str, NDArray[Any]] = {}
        for field in self.places.fields:
            with self.blaming(field):
                if field in outcome_cells.MOMENTS:
                    parts = self.parts(field)
                    if self._is_end_of_work(field):
                        parts[-1] = computed.first_time(self.parts("effort")[1:])
                    values[field] = outcome_cells.read_moments(
                        parts, opened, self.zone(field), self.logs.date_format
                    )
                elif field in outcome_cells.LENGTHS:
                    unit = outcome_cells.unit_of(
                        self.heading(field), next(iter(self.mapped.get("effort", ())), ""), self.logs
                    )
                    values[field] = read_lengths(
                        self.column(field), unit, self.logs, point_is_decimal=self.table.point_is_decimal
                    )
                elif field in ("agent", "updated_by"):
                    values[field] = read_agents(self.column(field))
        return values

    def _is_end_of_work(self, field: str) -> bool:
        """A call that the effort ends at its transfer is over for this desk then, and not at its hang-up."""
        fields = self.places.fields
        is_span = self.logs.columns.effort.combine == "span"
        return field == "resolved_at" and is_span and fields.get("effort", [])[-1:] == fields[field][-1:]

    def _keys(self) -> NDArray[np.uint64]:
        ids = self.parts("id")
        rounded = (text for part in ids for text in part.texts if is_rounded(text))
        self.warnings += map(oddity, of_ids(self.table.name, rounded))
        return read_keys(ids) if ids else np.zeros(len(self.cells.lines), np.uint64)

    def _efforts(self, opened: Column, values: dict[str, NDArray[Any]]) -> Floats:
        read = partial(read_efforts, logs=self.logs, point_is_decimal=self.table.point_is_decimal)
        parts = self.parts("effort")
        headings = [self.table.header[place] for place in self.places.fields["effort"]]
        match self.logs.columns.effort.combine:
            case "sum":  # a part whose header names no unit is in that of the first
                units = [heading if unit_in(heading) else headings[0] for heading in headings]
                return computed.summed(list(map(read, parts, units)))
            case "span":
                end = computed.first_time(parts[1:])
                return computed.between(parts[0], end, opened, self.zone("effort"), self.logs.date_format)
            case "total":
                counts = read_counts(parts[1]) if len(parts) > 1 else values["count"]
                return computed.mean_of(read(parts[0], headings[0]), counts)
        return read(self.column("effort"), self.heading("effort"))

    def _doubts(self, values: dict[str, NDArray[Any]], is_worked: Bools) -> Iterator[Finding]:
        name, heading, logs = self.table.name, self.heading("effort"), self.logs
        unit = logs.effort_unit or unit_in(next(iter(self.mapped.get("effort", ())), ""))
        reading = Implied.of(self.sample, self.mapped, unit, values, is_worked)
        yield from of_efforts(name, heading, reading, logs)
        yield from (misread(f"{name}: {doubt}") for doubt in doubts_of(reading))
        if heading and "count" not in values:
            order = values.get("updated_at", values["opened_at"])
            yield from check_efforts(name, heading, values["id"], order, values["effort"], logs)
        if not self.whole:
            yield from check_rows(name, self.sample, self.mapped, logs)
            yield from check_unused(name, self.sample, self.mapped, is_worked[: self.sample.rows], logs)

    def _closings(
        self,
        opened: Column,
        keys: NDArray[np.uint64],
        times: Times,
        states: Column | None,
        updated: Times | None,
    ) -> Iterator[Closings]:
        if not self.closing and states is None:
            return
        requests = Groups.by(keys) if keys.all() else Groups(np.arange(len(keys)))
        some = slice(None, None, requests.count // SAMPLE_ROWS + 1)
        rows, first = requests.last()[some], requests.earliest(times)[some]
        if (
            states
            and updated is not None
            and requests.count < 0.85 * len(keys)
            and not any(self.closing.values())
        ):
            is_over = relabel(states, self.logs.values.state, STATES).map("resolved".__eq__, np.bool_)
            closed = requests.earliest(np.where(is_over, updated, outcome_cells.NO_TIME))[some]
            yield Closings(self.table.name, self.heading("state"), True, first, closed)
        for heading, is_named in self.closing.items():
            column = self.cells.columns[self.table.header.index(heading)].take(rows)
            with suppress(InputError):  # the column was not asked for
                parsed = outcome_cells.parse_beside(
                    column,
                    opened.take(rows),
                    self.table.zone_under(self.config, heading),
                    self.logs.date_format,
                )
                yield Closings(self.table.name, heading, is_named, first, parsed.times)


def _sample(table: Table, places: Places, config: Config) -> Sample:
    wanted = sorted({*range(min(len(table.header), _SAMPLE_COLUMNS)), *places.all()})
    try:
        return Sample(table, config, wanted, _SAMPLE_ROWS)
    except InputError:  # only the columns that are mapped must be readable
        return Sample(table, config, sorted(set(places.all())), _SAMPLE_ROWS)
