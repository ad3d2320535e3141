"""What it costs that each ticket waits for its owner."""

from sasoc_engine.week.prospects.results import Pooling
from sasoc_flows.text.formatting import counted
from sasoc_flows.wording.words import Words, wording


@wording
def pooling_would_free(value: float, pooling: Pooling) -> Words:
    return Words(
        f"One shared queue would free about {counted(round(value), 'worker')}.",
        f"A ticket waits for its owner even while others are free. So the model needs {pooling.owned:,} "
        f"workers, and {pooling.pooled:,} if whoever is free takes the next ticket. That leaves out what an "
        "owner's knowledge of a case saves.",
        'Once the desk works that way, set `assignment = "pooled"`.',
    )
