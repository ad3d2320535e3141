"""Requests as columns of arrays, on their way from the rows of the files to the validated frame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.times import Times

_BLANK_OF_KIND = {"M": np.datetime64("NaT"), "f": np.nan, "u": 0, "b": False}


@dataclass(frozen=True, eq=False)
class Requests:
    """Arrays with an entry for each request or, before merging, each row. Labels are still the log's own."""

    export: Ints  # the file of its latest row
    line: Ints
    time: Times  # the earliest of its rows
    effort: Floats
    excluded: Bools
    texts: dict[str, Column]  # of the fields that some file has
    values: dict[str, NDArray[Any]]  # times, lengths and flags, of the fields that some file has

    def __len__(self) -> int:
        return len(self.time)

    def take(self, chosen: NDArray[Any]) -> "Requests":
        texts = {field: column.take(chosen) for field, column in self.texts.items()}
        values = {field: array[chosen] for field, array in self.values.items()}
        arrays = {name: array[chosen] for name, array in vars(self).items() if not isinstance(array, dict)}
        return replace(self, texts=texts, values=values, **arrays)

    def only(self, chosen: Bools) -> "Requests":
        """As `take`, but without a copy where all are chosen."""
        return self if chosen.all() else self.take(chosen)

    def having(self, **values: NDArray[Any]) -> "Requests":
        return replace(self, values=self.values | values)


def stack(exports: Sequence[Export]) -> Requests:
    """The rows of all files, one below the other. A field that a file lacks is blank there."""
    sizes = [len(export.lines) for export in exports]
    texts = {}
    for field in dict.fromkeys(field for export in exports for field in export.texts):
        parts = [each.texts.get(field) or Column.filled(len(each.lines)) for each in exports]
        texts[field] = Column.stacked(parts)
    values = {}
    for field, kind in {
        field: array.dtype for each in exports for field, array in each.values.items()
    }.items():
        blank = _BLANK_OF_KIND[kind.kind]
        values[field] = _joined(
            [
                each.values[field] if field in each.values else np.full(len(each.lines), blank, kind)
                for each in exports
            ]
        )
    return Requests(
        export=np.repeat(np.arange(len(exports)), sizes),
        line=_joined([export.lines for export in exports]),
        time=_joined([export.times for export in exports]),
        effort=_joined([export.efforts for export in exports]),
        excluded=_joined([export.excluded for export in exports]),
        texts=texts,
        values=values,
    )


def _joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
