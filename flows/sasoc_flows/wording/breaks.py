"""Breaks that the log shows and the plan lacks."""

from sasoc_flows.wording.words import Words, wording


@wording
def unplanned_breaks(value: float, minutes_a_day: float) -> Words:
    return Words(
        f"The plan is short by the breaks: people are present {value:.0%} longer than they are on duty.",
        f"From their first call to their last, they are away for {minutes_a_day:.0f} minutes a day in pauses "
        "of over half an hour. The plan takes every hour of a shift for duty, so it counts the people at "
        "their desks, and a roster needs more.",
        'Give each shift its `breaks`, as `[{ length = "30m", earliest = "3h", latest = "5h" }]`. '
        "`sasoc init` drafts them from the log.",
    )
