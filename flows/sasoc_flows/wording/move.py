"""Why a plan has moved far from the last one."""

from collections.abc import Mapping

from sasoc_engine.week.move import Cause
from sasoc_flows.text.formatting import counted, listed, rough_duration
from sasoc_flows.wording.words import Words, wording

_CAUSES: dict[Cause, str] = {
    "volume": "the requests expected",
    "effort": "the effort of a request",
    "behaviour": "how the desk behaves",
    "configuration": "its targets, shifts or rules",
    "method": "the search or the limit on steps",
    "unknown": "something other than volume and effort",
}


@wording
def large_move(
    severity: str,
    value: float,
    bound: float,
    parts: Mapping[Cause, int],
    requests: tuple[float, float],
    effort_minutes: tuple[float, float],
) -> Words:
    figures = {
        "volume": f" ({requests[1]:,.0f} a week, from {requests[0]:,.0f})",
        "effort": f" ({rough_duration(effort_minutes[1])}, from {rough_duration(effort_minutes[0])})",
    }
    shares = [
        f"{abs(part):,} {'more' if part > 0 else 'fewer'} for {_CAUSES[cause]}{figures.get(cause, '')}"
        for cause, part in parts.items()
    ]
    is_rise = value > bound
    chief = next(cause for cause, part in parts.items() if (part > 0) == is_rise)
    return Words(
        f"The plan {'rises' if is_rise else 'falls'} from {bound:,.0f} to {counted(int(value), 'worker')}, "
        f"chiefly for {_CAUSES[chief]}.",
        f"It has {listed(shares)}.",
        "Effort seldom changes that fast. Check its unit in the newest export, and `assumed_effort`."
        if severity == "warning"
        else "",
    )
