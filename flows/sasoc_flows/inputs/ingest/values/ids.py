"""Reads the columns that identify a request."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.efforts import BLANKS
from sasoc_schemas.spelling import tidy

_NUMBER = re.compile(r"(\d{1,3}(?:[ ,.]\d{3})+|\d+)(?:[.,]00?)?")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d+")


def read_keys(parts: list[Column]) -> NDArray[np.uint64]:
    """Ids are compared as 64-bit hashes, which for ten million of them collide once in 300,000 runs."""
    keys = np.zeros(len(parts[0].codes), np.uint64)
    whole = np.ones(len(keys), np.bool_)
    for part in parts:
        ids = np.array([_id(text) for text in part.texts], dtype=object)
        whole &= (ids != "")[part.codes]
        keys = keys * np.uint64(0x9E3779B97F4A7C15) + pd.util.hash_array(ids, categorize=False)[part.codes]
    return keys * whole


def _id(text: str) -> str:
    """The same for `11887`, `011887`, `11 887` and `11887.0`. Empty where the text identifies nothing."""
    if len(text) > 4 and text.isidentifier():  # as most are
        return text
    if text.isdecimal() and text.isascii():
        return text.lstrip("0") or "0"
    if not (text.isascii() and text.isprintable()):
        text = tidy(text)
    text = text.strip(" '")
    if not text[:1].isdigit():
        return "" if len(text) < 5 and text.lower() in BLANKS else text
    if not text.isdigit() and (number := _NUMBER.fullmatch(text)):
        text = re.sub(r"\D", "", number[1])
    return "" if is_rounded(text) else text.lstrip("0") or "0"


def is_rounded(text: str) -> bool:
    return "E+" in text and bool(_ROUNDED.fullmatch(text))
