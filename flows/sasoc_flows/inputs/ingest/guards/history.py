"""The tests of a real desk that need its whole history: some requests close, and some are on time."""

from collections.abc import Iterator, Sequence

import numpy as np

from sasoc_engine.model.findings import Finding
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.findings import misread
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.reading import Reading
from sasoc_flows.inputs.ingest.values.times import Times
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import quote

_ENOUGH = 50  # requests, to judge by
_NEXT_TO_NOBODY = 0.05
_DAY = np.timedelta64(1, "D")


def check_history(reading: Reading, exports: Sequence[Export], config: Config) -> Iterator[Finding]:
    for name, figures in reading.systems.items():
        if figures.on_time is not None and figures.judged >= _ENOUGH and figures.on_time < _NEXT_TO_NOBODY:
            is_response = config.systems[name].slas[0].measure == "response"
            ends = ("started_at", "wait") if is_response else ("resolved_at", "state")
            yield misread(
                f"Next to no request of {quote(name)} was on time. Check "
                f"{_columns(exports, 'opened_at', *ends)} for their meaning, unit and zone; and check the "
                "slas."
            )
    is_declined = config.logs.columns.is_declined("resolved_at")
    requests = sum(figures.requests for figures in reading.systems.values())
    if requests >= _ENOUGH and not is_declined and all(export.only_open for export in exports):
        yield misread(
            f"Every ticket is still open, by {quote(exports[-1].only_open or '')}, so those that were "
            "finished seem to be missing and demand would come out too low. Export them too. If the log "
            "never records an end, set resolved_at = false under [logs.columns]."
        )


def check_lifetimes(times: Times, requests: Groups, exports: Sequence[Export]) -> Iterator[Finding]:
    """The rows of a call lie within a day, and those of most tickets within a small part of the log."""
    is_live = all(export.work != "tickets" for export in exports)
    sizes = requests.sizes()
    is_repeated = sizes > 1
    if is_repeated.sum() < max(_ENOUGH / 2, requests.count / 10):
        return
    days = (times - requests.earliest(times)[requests.number]) / _DAY
    longest = 1 if is_live else max((times.max() - times.min()) / _DAY / 2, 14)
    if sizes[requests.any(days > longest)].sum() > sizes[is_repeated].sum() * (0.1 if is_live else 0.5):
        yield misread(
            f"The rows of one {_columns(exports, 'id')} lie {'days' if is_live else 'weeks'} apart, as those "
            "of a customer do, yet they count as one request. Choose another id under [logs.columns]."
        )


def _columns(exports: Sequence[Export], *fields: str) -> str:
    headings = (export.headings[field] for field in fields for export in exports if field in export.headings)
    return " and ".join(map(quote, list(dict.fromkeys(headings))[:3]))
