"""Numbers, dates and SLAs as a planner reads them."""

import math
import re
from datetime import date

from sasoc_engine.model.system import WEEKDAYS
from sasoc_flows.store.tables.evidence import ScenarioSla
from sasoc_flows.store.tables.last_plan import ReplayedSla
from sasoc_flows.store.tables.rules import Terms
from sasoc_flows.text import formatting
from sasoc_flows.text.formatting import customer_and_queue, number, percent

_NOTHING = "\N{EN DASH}"
_MINUS = "\N{MINUS SIGN}"


def signed(value: float, text: str | None = None) -> str:
    """The size of a change, or its given text, behind its sign."""
    return ("+" if value > 0 else _MINUS if value < 0 else "") + (text or number(abs(value)))


def on_time(share: float | None, target: float | None = None) -> str:
    """Never rounded into its target, nor into a perfection that a simulation cannot show."""
    if share is None:
        return _NOTHING
    return ">99.9%" if share > 0.999 and (target or 0) <= 0.999 else percent(share, target)


def interval(low: float, high: float) -> str:
    """Rounded outwards, so that it is never shown narrower than it is."""
    ends = math.floor(round(1000 * low, 6)) / 10, math.ceil(round(1000 * high, 6)) / 10
    return "{:.1f}\N{EN DASH}{:.1f}".format(*ends)


def share(value: float | None) -> str:
    return _NOTHING if value is None else percent(value)


def whole_percent(share: float | None) -> str:
    return _NOTHING if share is None else f"{share:.0%}"


def busy(occupancy: float | None, cap: float) -> str:
    """In whole percent, unless that would hide on which side of the cap it lies."""
    return (
        percent(occupancy, cap) if occupancy and abs(occupancy - cap) <= 0.005 else whole_percent(occupancy)
    )


def chance(share: float | None) -> str:
    if share is not None and not 0.01 <= share <= 0.99:
        return "<1%" if share < 0.01 else ">99%"
    return whole_percent(share)


def change(factor: float) -> str:
    return signed(factor - 1, f"{abs(factor - 1):.0%}")


def weekday(hour_of_week: int) -> str:
    return WEEKDAYS[hour_of_week // 24][:3]


def month(when: date) -> str:
    return f"{when:%b %Y}"


def whose(sla: ScenarioSla | ReplayedSla) -> str:
    return customer_and_queue(sla.customer, sla.queue)


def promise(sla: Terms) -> str:
    return formatting.promise(sla.measure, sla.within_minutes, sla.clock)


def without_settings(text: str) -> str:
    """For a manager's page: without the sentences that name a key or an option."""
    return " ".join(sentence for sentence in re.split(r"(?<=\.) ", text) if "`" not in sentence)


def quoted(text: str) -> str:
    """Sentences are written for a terminal, and put the names of settings in backticks."""
    if not text.endswith("."):  # a name, which stays as it is
        return text
    return re.sub("`([^`]+)`", "\N{LEFT SINGLE QUOTATION MARK}\\1\N{RIGHT SINGLE QUOTATION MARK}", text)
