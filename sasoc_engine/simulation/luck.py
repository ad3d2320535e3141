"""How much more work than usual a replication happened to bring.

A large desk's bad hour is mostly a busy one. The usual work is known exactly, so this serves as a control
variate: it takes most of the noise out of such a desk's estimates, and leaves their means as they are.
"""

import numpy as np

from sasoc_engine.compiling import compiled
from sasoc_engine.model.request import HOUR_MS, MINUTE_MS, Requests, Traces
from sasoc_engine.model.system import WEEK_HOURS, Floats, Ints


def extra_work(traces: Traces, usual: Floats, overhead_minutes: float) -> Floats:
    """Hours of effort and overhead over the measured days, by replication and hour of the week."""
    arrived_ms = np.zeros((len(traces), WEEK_HOURS))
    overhead_ms = overhead_minutes * MINUTE_MS
    _add_up(
        traces.requests, traces.bounds, traces.measure_from_ms, traces.measured_ms, overhead_ms, arrived_ms
    )
    times_measured = (traces.measured_weekdays[..., None] == np.arange(7)).sum(axis=1).repeat(24, axis=1)
    return np.asarray(arrived_ms / HOUR_MS - times_measured * usual)


@compiled
def _add_up(
    requests: Requests,
    bounds: Ints,
    measure_from_ms: Ints,
    measured_ms: int,
    overhead_ms: float,
    work: Floats,
) -> None:
    for replication, opens_ms in enumerate(measure_from_ms):
        for request in requests[bounds[replication] : bounds[replication + 1]]:
            if 0 <= request.arrival_ms - opens_ms < measured_ms:
                hour = np.uint64(request.arrival_ms) // np.uint64(HOUR_MS) % np.uint64(WEEK_HOURS)
                work[replication, hour] += request.effort_ms + overhead_ms
