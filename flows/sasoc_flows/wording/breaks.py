"""Breaks that the log shows and the configuration lacks."""

from sasoc_flows.wording.words import Words, wording


@wording
def estimated_breaks(value: float) -> Words:
    return Words(
        f"The plan allows for breaks, estimated from the log at {value:.0%} of people's time.",
        "They are the pauses of over half an hour between somebody's first call and their last.",
        'Give each shift its `breaks`, as `[{ length = "30m", earliest = "3h", latest = "5h" }]`, or `[]` '
        "for none.",
    )
