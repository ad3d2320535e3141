"""Makes the API's results of the records that `--json` prints."""

from dataclasses import fields
from typing import TYPE_CHECKING, TypeVar

import pandas as pd

from sasoc_flows.answers.answer import Rows
from sasoc_flows.wording.records import Record

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Result = TypeVar("_Result", bound="DataclassInstance")


def result_of(kind: type[_Result], record: Record, **others: object) -> _Result:
    """Each field is taken from `others`, or else from the record. A table becomes a DataFrame."""
    values = record | others
    return kind(**{one.name: _framed(values[one.name]) for one in fields(kind) if one.name in values})


def _framed(value: object) -> object:
    if isinstance(value, Rows):
        return pd.DataFrame(list(value), columns=value.columns)
    return pd.DataFrame(value) if isinstance(value, list) else value
