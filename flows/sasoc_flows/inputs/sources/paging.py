"""Pages through records in order of time, where the vendor offers only offsets.

An offset skips a record whenever an earlier one moves or goes. So each request starts again from the time
of the last record, and offsets serve only within a run of records that share one time.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from sasoc_flows.inputs.sources.results import SourceError
from sasoc_flows.inputs.sources.vendor import Moment, Record


class Position(NamedTuple):
    floor: Moment  # the earliest time to ask for
    pages: int = 0  # read since the floor last rose
    records: int = 0


def by_time(
    fetch: Callable[[Position], tuple[list[Record], bool]],
    floor: Moment,
    floor_of: Callable[[Record], Moment],
) -> Iterator[tuple[list[Record], Moment]]:
    """Each page, and the floor to go on from. `fetch` gives a page, and whether more may follow it."""
    position = Position(floor)
    seen: set[object] = set()  # since the floor last rose
    reread = False
    while True:
        records, more = fetch(position)
        floors = [floor_of(record) for record in records]
        if floors != sorted(floors):
            raise SourceError("the tickets came in another order than was asked, so some may be missed.")
        ids = {record["id"] for record in records}
        rises = bool(floors) and floors[-1] > position.floor
        # Offsets were used, and may have skipped a record: read the run again until it shows no new one.
        reread = reread or not ids <= seen
        seen |= ids
        if more and not rises:
            yield records, position.floor
            position = Position(position.floor, position.pages + 1, position.records + len(records))
        elif position.pages and reread:
            yield records, position.floor
            position = Position(position.floor)
            reread = False
        elif rises:
            position = Position(floors[-1])
            seen = set()
            yield records, position.floor
        else:
            yield records, position.floor
            return
