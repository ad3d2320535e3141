"""Opening times of midnight that only stand for a day."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sasoc_engine.model.system import Bools, Ints
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.times import wall_clock
from sasoc_flows.text.formatting import counted

_DAY = 86_400 * 10**6
_ENOUGH_DONORS = 20


def place_in_day(requests: Requests, teams: Column, known: Bools, zone: str) -> Requests:
    """Gives each placeholder the time of day of another request, of its team and weekday if there are some.

    Only the `known` requests are moved or drawn from. The draws are the same every time.
    """
    if "placeholder" not in requests.values:
        return requests
    is_placeholder = requests.values["placeholder"]
    day, clock = np.divmod(wall_clock(requests.time, zone).view(np.int64), _DAY)
    # Midnight in another zone may be the evening before on the desk's clock.
    weekday = (day + (clock > _DAY / 2) * is_placeholder) % 7
    random = np.random.default_rng(0)
    waiting = is_placeholder & known
    delay: Ints = np.zeros(len(requests), np.int64)
    pools = [Groups.by(teams.codes, weekday), Groups.by(teams.codes), Groups.by(np.zeros(len(requests)))]
    for pool, enough in zip(pools, (_ENOUGH_DONORS, _ENOUGH_DONORS, 1), strict=True):
        donors = np.flatnonzero(known & ~is_placeholder)
        donors = donors[np.argsort(pool.number[donors], kind="stable")]
        sizes = np.bincount(pool.number[donors], minlength=pool.count)
        rows = np.flatnonzero(waiting & (sizes >= enough)[pool.number])
        own = pool.number[rows]
        drawn = donors[(np.cumsum(sizes) - sizes)[own] + random.integers(sizes[own])]
        delay[rows] = (clock[drawn] - clock[rows]) % _DAY
        waiting[rows] = False
    return replace(requests, time=requests.time + delay.astype("timedelta64[us]"))


def check_placeholders(requests: Requests, used: Bools) -> Iterator[str]:
    if "placeholder" in requests.values and (count := int((requests.values["placeholder"] & used).sum())):
        yield (
            f"Midnight seems to stand for an unknown time of day in {counted(count, 'request')} of "
            f"{used.sum():,}. Each counts toward its day, at the hours at which the others come."
        )
