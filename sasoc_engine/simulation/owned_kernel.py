"""The simulator of a desk whose requests have owners. `reference.py` states the same rules in plain SimPy.

No worker affects another between two changes of shift. So there is no list of events: a worker is brought
up to date only when a request is dealt to them, or the shifts change. For the same reason a request that
has given up stays in its queue until it comes to the front.

Each worker's queue is a skew heap, linked through the requests, so all queues share one array.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.compiling import compiled, inlined
from sasoc_engine.model.request import NEVER, Requests, Status
from sasoc_engine.model.schedule import Duty
from sasoc_engine.model.system import Floats, Ints, Staffing
from sasoc_engine.simulation.interface import LONGEST_ABSENCE_MS, Rules, Run

_NONE = -1
_FINISHED = Status.FINISHED.value
_ABANDONED = Status.ABANDONED.value

_WORKER = np.dtype(
    [
        ("shift", np.int64),
        ("skill", np.int64),
        ("queue", np.int64),  # the best request that waits for them
        ("request", np.int64),
        ("since_ms", np.int64),
        ("done_ms", np.int64),  # when the effort ends
        ("free_ms", np.int64),  # when the overhead and other duties do
        ("busy_ms", np.int64),
        ("on_duty", np.bool_),
    ],
    align=True,
)
_WAITING = np.dtype([(name, np.int64) for name in ("left", "right", "remaining_ms")])


class _State(NamedTuple):
    """Everything that changes during a replication."""

    requests: Requests
    start_ms: Ints
    finish_ms: Ints
    give_up_ms: Ints
    lots: Floats
    waiting: NDArray[Any]  # by request
    workers: NDArray[Any]
    takers: Ints  # by complexity: the workers that a request may now be dealt to
    taker_counts: Ints
    overhead_ms: int
    away_per_effort: float
    measure_from_ms: int
    measure_until_ms: int


@inlined
def _merge(desk: _State, first: int, second: int) -> int:
    """Join two heaps, and return the root."""
    root = parent = _NONE
    while first != _NONE or second != _NONE:
        if first == _NONE or (second != _NONE and desk.requests[second].rank < desk.requests[first].rank):
            first, second = second, first
        if parent == _NONE:
            root = first
        else:
            desk.waiting[parent].left = first
        if second == _NONE:
            break
        parent = first
        first = desk.waiting[parent].right
        desk.waiting[parent].right = desk.waiting[parent].left
    return root


@inlined
def _enqueue(desk: _State, worker: int, request: int) -> None:
    desk.waiting[request].left = _NONE
    desk.waiting[request].right = _NONE
    desk.workers[worker].queue = _merge(desk, desk.workers[worker].queue, request)


@inlined
def _without_root(desk: _State, root: int) -> int:
    return _merge(desk, desk.waiting[root].left, desk.waiting[root].right)


@inlined
def _has_given_up(desk: _State, request: int, now: int) -> bool:
    return len(desk.give_up_ms) > 0 and desk.start_ms[request] == NEVER and desk.give_up_ms[request] < now


@inlined
def _begin(desk: _State, worker: int, request: int, now: int) -> None:
    state = desk.workers[worker]
    state.request = request
    state.since_ms = now
    state.done_ms = now + desk.waiting[request].remaining_ms
    away_ms = int(desk.requests[request].effort_ms * desk.away_per_effort)
    state.free_ms = state.done_ms + desk.overhead_ms + away_ms
    desk.start_ms[request] = min(desk.start_ms[request], now)


@inlined
def _pull(desk: _State, worker: int, now: int) -> None:
    """A worker who is idle and on duty takes the best request of their queue, if there is one."""
    state = desk.workers[worker]
    while state.on_duty and state.request == _NONE and state.queue != _NONE:
        request = state.queue
        state.queue = _without_root(desk, request)
        if not _has_given_up(desk, request, now):
            _begin(desk, worker, request, now)


@inlined
def _put_down(desk: _State, worker: int, now: int) -> None:
    """Book a worker's busy time. The request in hand is finished, or goes back to their queue."""
    state = desk.workers[worker]
    until = min(now, state.done_ms, desk.measure_until_ms)
    state.busy_ms += max(0, until - max(state.since_ms, desk.measure_from_ms))
    if state.done_ms <= now:
        desk.finish_ms[state.request] = state.done_ms
    else:
        desk.waiting[state.request].remaining_ms = state.done_ms - now
        _enqueue(desk, worker, state.request)
    state.request = _NONE


@inlined
def _work_through(desk: _State, worker: int, last_ms: int) -> None:
    state = desk.workers[worker]
    while state.request != _NONE and state.free_ms <= last_ms:
        _put_down(desk, worker, state.free_ms)
        _pull(desk, worker, state.free_ms)


@inlined
def _owner(desk: _State, request: int) -> int:
    complexity = desk.requests[request].complexity
    count = desk.taker_counts[complexity]
    return desk.takers[complexity, int(desk.lots[request] * count)] if count else _NONE


@inlined
def _arrive(desk: _State, request: int) -> None:
    arrival = desk.requests[request]
    worker = _owner(desk, request)
    if worker == _NONE:
        return
    _work_through(desk, worker, arrival.arrival_ms)
    desk.waiting[request].remaining_ms = arrival.effort_ms
    state = desk.workers[worker]
    if arrival.preempts and state.on_duty and state.request != _NONE and state.done_ms > arrival.arrival_ms:
        in_hand = desk.requests[state.request]
        if in_hand.rank > arrival.rank and not in_hand.preempts:
            _put_down(desk, worker, arrival.arrival_ms)
            _begin(desk, worker, request, arrival.arrival_ms)
            return
    _enqueue(desk, worker, request)
    _pull(desk, worker, arrival.arrival_ms)


@inlined
def _time_of(duty: Duty, change: int) -> int:
    changes = len(duty.change_ms)
    return change // changes * duty.period_ms + duty.change_ms[change % changes]  # type: ignore[no-any-return]


@inlined
def _list_takers(desk: _State, rules: Rules, complexity: int, change: int) -> None:
    """Its takers, else its helpers: on duty now, or else when the next of them come."""
    changes = len(rules.duty.change_ms)
    count = 0
    for attempt in range(2 * changes):
        on_duty = rules.duty.on_duty[(change + attempt // 2) % changes]
        is_taker = (rules.helps if attempt % 2 else rules.takes)[complexity]
        for worker in range(len(desk.workers)):
            if on_duty[desk.workers[worker].shift] and is_taker[desk.workers[worker].skill]:
                desk.takers[complexity, count] = worker
                count += 1
        if count:
            break
    desk.taker_counts[complexity] = count


@inlined
def _is_back_soon(duty: Duty, shift: int, change: int) -> bool:
    latest_ms = _time_of(duty, change) + LONGEST_ABSENCE_MS
    while _time_of(duty, change) <= latest_ms:
        if duty.on_duty[change % len(duty.change_ms), shift]:
            return True
        change += 1
    return False


@inlined
def _change_shift(desk: _State, rules: Rules, change: int) -> None:
    now = _time_of(rules.duty, change)
    on_duty = rules.duty.on_duty[change % len(rules.duty.change_ms)]
    unowned = _NONE
    for worker in range(len(desk.workers)):
        state = desk.workers[worker]
        if state.on_duty and not on_duty[state.shift]:
            if state.request != _NONE and not rules.finish_at_shift_end:
                _put_down(desk, worker, now)
            if state.queue != _NONE and not _is_back_soon(rules.duty, state.shift, change):
                unowned = _merge(desk, unowned, state.queue)
                state.queue = _NONE
        state.on_duty = on_duty[state.shift]
    for complexity in range(len(desk.takers)):
        _list_takers(desk, rules, complexity, change)
    while unowned != _NONE:
        request = unowned
        unowned = _without_root(desk, request)
        _enqueue(desk, _owner(desk, request), request)
    for worker in range(len(desk.workers)):
        _pull(desk, worker, now)


@inlined
def _run(desk: _State, rules: Rules, stop_ms: int) -> int:
    """Return how many requests arrived."""
    arrived = change = 0
    has_work = True
    while has_work and _time_of(rules.duty, change) <= stop_ms:
        _change_shift(desk, rules, change)
        change += 1
        last_ms = min(_time_of(rules.duty, change) - 1, stop_ms)
        while arrived < len(desk.requests) and desk.requests[arrived].arrival_ms <= last_ms:
            _arrive(desk, arrived)
            arrived += 1
        has_work = arrived < len(desk.requests)
        for worker in range(len(desk.workers)):
            _work_through(desk, worker, last_ms)
            has_work |= desk.workers[worker].request != _NONE or desk.workers[worker].queue != _NONE
    for worker in range(len(desk.workers)):
        if desk.workers[worker].request != _NONE:
            _put_down(desk, worker, stop_ms)
    return arrived


@compiled
def simulate(
    requests: Requests,
    give_up_ms: Ints,
    lots: Floats,
    bounds: Ints,
    measure_from_ms: Ints,
    measured_ms: int,
    staffing: Staffing,
    rules: Rules,
) -> Run:
    """Run every replication of the traces."""
    shifts, skills = staffing.shape
    workers = np.zeros(staffing.sum(), _WORKER)
    number = 0
    for shift, skill in np.ndindex(shifts, skills):
        for _ in range(staffing[shift, skill]):
            workers[number].shift = shift
            workers[number].skill = skill
            number += 1
    waiting = np.empty(len(requests), _WAITING)
    takers = np.empty((len(rules.takes), len(workers)), np.int64)
    taker_counts = np.empty(len(rules.takes), np.int64)

    start_ms = np.full(len(requests), NEVER)
    finish_ms = np.full(len(requests), NEVER)
    status = np.zeros(len(requests), np.uint8)
    busy_ms = np.zeros((len(measure_from_ms), shifts, skills), np.int64)
    for replication, opens_ms in enumerate(measure_from_ms):
        rows = slice(bounds[replication], bounds[replication + 1])
        desk = _State(
            requests[rows],
            start_ms[rows],
            finish_ms[rows],
            give_up_ms[rows],
            lots[rows],
            waiting,
            workers,
            takers,
            taker_counts,
            rules.overhead_ms,
            rules.away_per_effort,
            opens_ms,
            opens_ms + measured_ms,
        )
        for state in workers:
            state.queue = state.request = _NONE
            state.busy_ms = 0
            state.on_duty = False
        stop_ms = opens_ms + measured_ms + rules.drain_ms
        for request in range(_run(desk, rules, stop_ms)):
            if desk.finish_ms[request] < NEVER:
                status[rows.start + request] = _FINISHED
            elif _has_given_up(desk, request, stop_ms + 1):
                status[rows.start + request] = _ABANDONED
        for state in workers:
            busy_ms[replication, state.shift, state.skill] += state.busy_ms
    return start_ms, finish_ms, status, busy_ms
