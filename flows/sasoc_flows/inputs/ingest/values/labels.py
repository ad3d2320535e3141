"""From the labels that a log uses to those of the configuration."""

import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from sasoc_engine.model.system import Bools
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_schemas.codes import code_of
from sasoc_schemas.config.logs import REST
from sasoc_schemas.spelling import quote, tidy


def relabel(column: Column, renames: Mapping[str, str], configured: Iterable[str]) -> Column:
    """One text for each label: the configuration's spelling if it has one, else the log's commonest."""
    meanings = {code_of(label): meaning for label, meaning in renames.items()}
    spellings = {code_of(name): name for name in [*renames.values(), *configured]}
    labels = {}
    for text in column.counts():
        label = meanings.get(code_of(text)) or meanings.get(code_of(REST)) or _plain(text)
        labels[text] = spellings.setdefault(code_of(label), label)
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels.values()))}
    return Column(column.map(lambda text: numbers[labels[text]], np.int32), list(numbers))


def _plain(text: str) -> str:
    """Some programs write every number with a point, a team's too."""
    return re.sub(r"^(\d+)\.0$", r"\1", tidy(text))


def is_among(column: Column, labels: Iterable[str]) -> Bools:
    codes = set(map(code_of, labels))
    return column.map(lambda text: code_of(text) in codes, np.bool_)


def swallowed(
    field: str, column: Column, renames: Mapping[str, str], configured: Iterable[str]
) -> Iterator[str]:
    """A warning for each label that the configuration knows and that `*` turns into another."""
    if REST in renames:
        at_risk = set(map(code_of, configured)) - set(map(code_of, [*renames, *renames.values()]))
        for text in column.texts:
            if code_of(text) in at_risk:
                at_risk.remove(code_of(text))
                yield (
                    f'"*" under [logs.values.{field}] turns {quote(tidy(text))} into {quote(renames[REST])}. '
                    f"To keep it, add {quote(tidy(text))} = {quote(tidy(text))}."
                )
