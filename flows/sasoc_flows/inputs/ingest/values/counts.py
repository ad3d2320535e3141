"""Reads a column of counts."""

import math
import re

import numpy as np

from sasoc_engine.model.system import Floats
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.efforts import BLANKS, UNREADABLE, numbers_in, spelled
from sasoc_schemas.spelling import simplify

_WHOLE = re.compile(r"([0-9]{1,9})(?:[.,]0+)?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}(?:[ ,.'][0-9]{3}){1,2})(?:[.,]00?)?")


def read_amounts(column: Column) -> Floats:
    """Expected counts, which may have decimals: NaN where blank, below zero where unreadable.

    `1.250` is 1,250, unless another cell has that mark for its decimals.
    """
    readings = {text: numbers_in(spelled(text)) for text in column.texts}
    decimals = {mark for each in readings.values() if len(each) == 1 for mark in each}
    if all(re.search(r"[.,]000$", text) for text in column.texts if readings[text]):
        return np.where(
            column.map(lambda text: spelled(text) in BLANKS, np.bool_), np.nan, read_counts(column)
        )

    def amount(cell: str) -> float:
        each = readings[cell]
        if not each:
            return math.nan if spelled(cell) in BLANKS else UNREADABLE
        return each[next(iter(decimals))] if len(decimals) == 1 and len(each) > 1 else max(each.values())

    return column.map(amount, np.float64)


def read_counts(column: Column) -> Floats:
    """Zero where blank, below zero where unreadable. `1.000` is a thousand, unless every cell ends so."""
    texts = {text: simplify(text).lstrip("'") for text in column.texts}
    has_decimals = all(re.search(r"[.,]000$", text) for text in texts.values() if text not in BLANKS)

    def count(cell: str) -> float:
        text = texts[cell]
        if not has_decimals and (grouped := _GROUPED.fullmatch(text)):
            return float(re.sub(r"\D", "", grouped[1]))
        if whole := _WHOLE.fullmatch(text):
            return float(whole[1])
        return 0 if text in BLANKS else UNREADABLE

    return column.map(count, np.float64)
