"""Rows that cannot be used, and the share of them past which a run stops.

A cell that is not understood may hold anything, such as a name. Its place is told, and never its text.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_schemas.config import Config
from sasoc_schemas.frames import REJECTED_ROWS

_LABEL_FAULTS = ("no known priority", "no known complexity", "no known queue")
_MOST_PLACES = 8


class Rejection(NamedTuple):
    file: str
    line: int
    reason: str


def first_places(requests: Requests, field: str, exports: Sequence[Export]) -> str:
    """Where each label of a field first stands, the commonest first, so that a user can look them up."""
    requests = requests.take(np.lexsort((requests.line, requests.export)))
    _, firsts, counts = np.unique(requests.texts[field].codes, return_index=True, return_counts=True)
    places = [
        f"{count:,} as in {exports[requests.export[row]].file.file}, line {requests.line[row]}"
        for count, row in sorted(zip(counts, firsts, strict=True), key=lambda each: -each[0])[:_MOST_PLACES]
    ]
    return "; ".join(places) + ("; and more" if len(firsts) > _MOST_PLACES else "")


def unread_rows(exports: Sequence[Export], config: Config) -> list[Rejection]:
    """A file that is mostly unreadable stops the run, however small: it may be the latest week."""
    unread = []
    for export in exports:
        own = [Rejection(export.file.file, line, reason) for line, reason in export.rejected.items()]
        if (share := len(own) / export.file.rows) > 0.5:
            refuse_too_many(own, share, config, {})
        unread += own
    return unread


def refuse_too_many(
    rejections: list[Rejection], share: float, config: Config, unknown: Mapping[str, str]
) -> None:
    """`unknown` tells, by field, where the labels stand that are not understood."""
    if min(share, 1) <= config.logs.max_rejected + 1e-9:
        return
    of_labels = [each for each in rejections if each.reason.endswith(_LABEL_FAULTS)]
    if len(of_labels) > len(rejections) / 2:
        first = min(of_labels)
        field = first.reason.split()[-1]
        cause = f"{first.reason} ({unknown[field]})"
        remedy = f'map the labels under [logs.values.{field}], where "*" takes all the rest'
        remedy += ", give the queue to a skill in takes" if field == "queue" else ""
    else:
        first = min(each for each in rejections if not each.reason.endswith(_LABEL_FAULTS))
        cause, remedy = first.reason, "mend the export"
        if cause.endswith("is no date and time"):
            remedy += ", set date_format under [logs]"
    raise InputError(
        f"{first.file}, line {first.line}: {cause}. In all, {len(rejections):,} rejected: "
        f"{min(share, 1):.1%} of the rows, where {config.logs.max_rejected * 100:g}% may be; "
        f"{remedy}, or raise max_rejected under [logs]"
    )


def rejected_frame(rejections: list[Rejection]) -> pd.DataFrame:
    frame = pd.DataFrame(sorted(rejections), columns=list(Rejection._fields))
    return REJECTED_ROWS.validate(frame.astype({"file": str, "line": np.int64, "reason": str}))


def rejection_warnings(rejections: list[Rejection], rows: int) -> Iterator[str]:
    if rejections:
        file, line, reason = min(rejections)
        yield f"Rejected {len(rejections):,} of {rows:,} rows; the first is {file}, line {line}: {reason}."
