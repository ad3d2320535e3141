"""A date as somebody types it into a form. It is understood only where it can mean one day."""

import re

from sasoc_flows.inputs.ingest.values.dates import readings_of
from sasoc_flows.text.formatting import day


def typed_date(value: object) -> object:
    """Text becomes a date, or None if it is blank. Any other value is left to Pydantic."""
    if not isinstance(value, str):
        return value
    text = re.sub(r"[+-]\d\d:\d\d$", "", value.strip())  # a date is the same in every zone
    if not text:
        return None
    # With a year of two digits, any of the three numbers may be the year.
    match readings_of(text, "UTC") if re.search(r"\d{4}", text) else []:
        case [only]:
            return only  # Pydantic takes it as a date if it has no time of day
        case [one, other]:
            raise ValueError(f"That could be {day(one)} or {day(other)}. Write {one:%F} or {other:%F}.")
    raise ValueError("That is no date of the calendar. Write year-month-day, such as 2026-07-06.")
