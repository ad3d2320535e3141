"""A date as somebody types it into a form. It is understood only where it can mean one day."""

import re
from contextlib import suppress
from datetime import date, datetime

from sasoc_flows.text.formatting import day

_SPELLINGS = "%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %B %Y", "%d %b %Y", "%B %d %Y", "%b %d %Y"


def typed_date(value: object) -> object:
    """Text becomes a date, or None if it is blank. Any other value is left to Pydantic."""
    if not isinstance(value, str):
        return value
    text = value.strip()
    if not text:
        return None
    with suppress(ValueError):
        return datetime.fromisoformat(text)  # Pydantic takes it as a date if it has no time of day
    match sorted(_readings(text)):
        case [only]:
            return only
        case [one, other]:
            raise ValueError(f"That could be {day(one)} or {day(other)}. Write {one} or {other}.")
    raise ValueError("That is no date of the calendar. Write year-month-day, such as 2026-07-06.")


def _readings(text: str) -> set[date]:
    words = re.sub(r"[-./,\s]+", " ", text)
    readings = set()
    for spelling in _SPELLINGS:
        with suppress(ValueError):
            readings.add(datetime.strptime(words, spelling).date())
    return readings
