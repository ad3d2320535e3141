"""Numbers, dates, lists and SLAs as a planner reads them."""

from collections.abc import Sequence
from datetime import date

_NOTHING = "\N{EN DASH}"


def percent(share: float, beside: float | None = None) -> str:
    """With enough digits to tell it from the figure that it stands beside."""
    digits = 1
    while (
        beside is not None
        and digits < 3
        and share != beside
        and f"{share:.{digits}%}" == f"{beside:.{digits}%}"
    ):
        digits += 1
    return f"{share:z.{digits}%}"


def goal(share: float) -> str:
    return f"{round(100 * share, 6):g}%"


def duration(minutes: float) -> str:
    if minutes >= 60 and minutes % 30 == 0:
        return f"{minutes / 60:g} h"
    return f"{minutes:g} min" if minutes >= 1 else f"{minutes * 60:g} s"


def rough_duration(minutes: float) -> str:
    """An estimate, to about two digits."""
    if minutes < 2:
        return f"{minutes * 60:.0f} s"
    amount, unit = (minutes, "min") if minutes < 120 else (minutes / 60, "h")
    return f"{amount:,.{int(amount < 10)}f} {unit}"


def counted(amount: int, singular: str, plural: str | None = None) -> str:
    """For example `1 worker` or `1,200 requests`."""
    return f"{amount:,} {singular if amount == 1 else plural or singular + 's'}"


def listed(items: Sequence[str]) -> str:
    """For example `a, b and c`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def number(value: float | None, digits: int = 0) -> str:
    return _NOTHING if value is None else f"{value:,.{digits}f}"


def money(cost: float | None, like: float | None = None, currency: str | None = None) -> str:
    """Costs may be in full-time wages or in currency. `like` is one whose precision to share."""
    amount = number(cost, 2 if abs(like or cost or 0) < 1000 else 0)
    return f"{amount} {currency}" if currency else amount


def day(when: date) -> str:
    return f"{when.day} {when:%B %Y}"


def short_day(when: date) -> str:
    return f"{when.day} {when:%b}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def customer_and_queue(customer: str, queue: str | None) -> str:
    """Whose an SLA is, in a table."""
    if queue is None:
        return customer
    return f"queue {queue}" if customer == "all" else f"{customer}, queue {queue}"


def requests_of(customer: str, priority: str, queue: str | None = None) -> str:
    """A log without customers or priorities calls the only one `all`."""
    kind = "requests" if priority == "all" else f"{priority} requests"
    if priority[:1].isdigit():  # or it would read as a count
        kind = f"requests of priority {priority}"
    kind += f" in the queue {queue}" if queue else ""
    return kind if customer == "all" else f"{kind} from {customer}"


def promise(measure: str, within_minutes: float, clock: str | None) -> str:
    """What an SLA asks of a request, such as `resolved within 16 h of office hours`."""
    verb = "started" if measure == "response" else "resolved"
    return f"{verb} within {duration(within_minutes)}" + (f" of {clock} hours" if clock else "")
