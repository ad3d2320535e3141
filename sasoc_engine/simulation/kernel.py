"""The simulator that the search calls. `reference.py` states the same rules in plain SimPy.

Three facts keep it quick. A request's rank is known before the simulation starts, so a queue is a set of
bits, and its best request is the lowest bit set. Time is a whole number, so a finish time and its worker
fit in one integer, and the next finish is the root of a tree of minima. And nothing is allocated between
replications.

At one instant the shifts change first, then workers finish in order of their number, then requests arrive,
and last they give up.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from sasoc_engine.compiling import compiled, inlined
from sasoc_engine.model.request import NEVER, Requests, Status
from sasoc_engine.model.system import Bools, Ints, Staffing
from sasoc_engine.simulation.interface import Rules, Run

_WORKER_BITS = 16
_WORKER_MASK = (1 << _WORKER_BITS) - 1
_NO_FINISH = NEVER << _WORKER_BITS
_REQUEST_BITS = 23  # leaves 40 for a time of giving up: 34 years
MOST_IMPATIENT_REQUESTS = 1 << _REQUEST_BITS  # in one replication
_NO_GIVE_UP = (1 << 63) - 1
_LAST_GIVE_UP = _NO_GIVE_UP >> _REQUEST_BITS
_NO_RANK = (1 << 31) - 1  # all bits set, so or-ing it in hides any rank
_NONE = -1
_ONE = np.uint64(1)  # unsigned indices spare a test for negative ones
_FINISHED = Status.FINISHED.value
_ABANDONED = Status.ABANDONED.value
_LOST = Status.LOST.value

_WORKER = np.dtype(
    [
        ("shift", np.uint32),
        ("skill", np.uint32),
        ("request", np.int64),
        ("since_ms", np.int64),
        ("done_ms", np.int64),  # when the effort ends; overhead and other duties follow
        ("busy_ms", np.int64),
        ("on_duty", np.bool_),
    ],
    align=True,
)
# A level is one complexity's queue and the workers of the matching skill. `takers` is its row of `can_take`,
# as a bit for each skill, which is quicker to read than the table.
_LEVEL = np.dtype(
    [(name, np.int64) for name in ("waiting", "best_rank", "open_above", "idle_from", "idle_to", "takers")]
)


class _State(NamedTuple):
    """Everything that changes during a replication."""

    requests: Requests
    start_ms: Ints
    finish_ms: Ints
    status: NDArray[np.uint8]
    give_up_ms: Ints
    remaining_ms: Ints  # of the requests that wait, by rank
    by_rank: NDArray[np.uint32]
    bits: Ints  # by level: one bit for each rank that waits
    words: Ints  # by level: one bit for each word of `bits` that is not zero
    levels: NDArray[Any]
    workers: NDArray[Any]
    idle: NDArray[np.uint32]  # by level: a ring of its idle workers, longest idle first
    present: NDArray[np.uint32]  # the workers on duty, from place 1 on; 0 has their number
    finishes: Ints  # a tree of minima, with a leaf for each worker
    impatient: Ints  # a heap of times of giving up, each with its request, from place 1 on; 0 has its size
    shared_queues: int  # only the first so many queues can swing open to another skill
    overhead_ms: int
    away_per_effort: float
    measure_from_ms: int
    measure_until_ms: int


@inlined
def _enqueue(desk: _State, request: int, remaining_ms: int) -> None:
    complexity, rank = desk.requests[request].complexity, desk.requests[request].rank
    desk.by_rank[rank] = request
    desk.remaining_ms[rank] = remaining_ms
    desk.bits[complexity, rank >> 6] |= 1 << (rank & 63)
    desk.words[complexity, rank >> 12] |= 1 << (rank >> 6 & 63)
    level = desk.levels[complexity]
    level.waiting += 1
    level.best_rank = min(level.best_rank, rank)


@inlined
def _dequeue(desk: _State, rank: int) -> int:
    """Take a queue's best request out of it, and find the next best."""
    request = desk.by_rank[rank]
    complexity = desk.requests[request].complexity
    level, bits, words = desk.levels[complexity], desk.bits[complexity], desk.words[complexity]
    word, group = rank >> 6, rank >> 12
    bits[word] &= bits[word] - 1
    words[group] &= words[group] - (bits[word] == 0)
    level.waiting -= 1
    if level.waiting == 0:
        level.best_rank = _NO_RANK
    else:
        while words[group] == 0:
            group += 1
        word = (group << 6) + trailing_zeros(words[group])
        level.best_rank = (word << 6) + trailing_zeros(bits[word])
    return request  # type: ignore[no-any-return]


@inlined
def _best_open_rank(desk: _State, skill: int) -> int:
    """The best rank in a worker's own queue and in the others that have swung open to them."""
    best: int = desk.levels[skill].best_rank
    # The loop has no branch, because the processor cannot predict which worker finishes next.
    for complexity in range(desk.shared_queues):
        level = desk.levels[complexity]
        cannot_take = (level.takers >> skill & 1) == 0
        closed = cannot_take | (level.waiting <= level.open_above)
        best = min(best, level.best_rank | closed * _NO_RANK)
    return best


@inlined
def _set_finish(desk: _State, worker: int, key: int) -> None:
    node = len(desk.finishes) // 2 + worker
    desk.finishes[node] = key
    while node > 1:
        key = min(key, desk.finishes[node ^ 1])
        node >>= 1
        desk.finishes[node] = key


@inlined
def _begin(desk: _State, worker: int, request: int, remaining_ms: int, now: int) -> None:
    desk.workers[worker].request = request
    desk.workers[worker].since_ms = now
    desk.workers[worker].done_ms = now + remaining_ms
    desk.start_ms[np.uint64(request)] = min(desk.start_ms[np.uint64(request)], now)
    free_ms = now + remaining_ms + desk.overhead_ms
    if desk.away_per_effort:
        free_ms += int(desk.requests[request].effort_ms * desk.away_per_effort)
    _set_finish(desk, worker, min(free_ms, NEVER) << _WORKER_BITS | worker)


@inlined
def _pull(desk: _State, worker: int, rank: int, now: int) -> None:
    _begin(desk, worker, _dequeue(desk, rank), desk.remaining_ms[rank], now)


@inlined
def _put_down(desk: _State, worker: int, now: int) -> int:
    """Book a worker's busy time, and return the request that they had in hand."""
    state = desk.workers[worker]
    until = min(now, state.done_ms, desk.measure_until_ms)
    state.busy_ms += max(0, until - max(state.since_ms, desk.measure_from_ms))
    request: int = state.request
    state.request = _NONE
    return request


@inlined
def _complete(desk: _State, worker: int, now: int) -> None:
    desk.finish_ms[np.uint64(_put_down(desk, worker, now))] = desk.workers[worker].done_ms


@inlined
def _rest(desk: _State, worker: int) -> None:
    skill = desk.workers[worker].skill
    level = desk.levels[skill]
    desk.idle[skill, level.idle_to & (desk.idle.shape[1] - 1)] = worker
    level.idle_to += 1


@inlined
def _wake(desk: _State, skill: int) -> int:
    level = desk.levels[skill]
    worker: int = desk.idle[skill, level.idle_from & (desk.idle.shape[1] - 1)]
    level.idle_from += 1
    return worker


@inlined
def _idle_skill(desk: _State, complexity: int) -> int:
    """The skill of the idle worker who would pull, if one more request joined this queue."""
    queue = desk.levels[complexity]
    if queue.idle_from < queue.idle_to:
        return complexity
    for skill in range(len(desk.levels) if queue.waiting >= queue.open_above else 0):
        if (queue.takers >> skill) & (desk.levels[skill].idle_from < desk.levels[skill].idle_to):
            return skill
    return _NONE


@inlined
def _place(desk: _State, request: int, remaining_ms: int, now: int) -> bool:
    """Queue a request, let an idle worker pull if the queue is open to one, and say whether one did."""
    queue = desk.levels[desk.requests[request].complexity]
    skill = _idle_skill(desk, desk.requests[request].complexity)
    if skill == _NONE:
        _enqueue(desk, request, remaining_ms)
    elif queue.waiting == 0:
        _begin(desk, _wake(desk, skill), request, remaining_ms, now)
    else:  # No other queue has work for this worker, or they would not be idle.
        _enqueue(desk, request, remaining_ms)
        _pull(desk, _wake(desk, skill), queue.best_rank, now)
    return skill != _NONE


@inlined
def _withdraw(desk: _State, request: int) -> None:
    """Take a request out of its queue, wherever it stands."""
    complexity, rank = desk.requests[request].complexity, desk.requests[request].rank
    if rank == desk.levels[complexity].best_rank:
        _dequeue(desk, rank)
        return
    desk.levels[complexity].waiting -= 1
    desk.bits[complexity, rank >> 6] ^= 1 << (rank & 63)
    if desk.bits[complexity, rank >> 6] == 0:
        desk.words[complexity, rank >> 12] ^= 1 << (rank >> 6 & 63)


@inlined
def _note_patience(desk: _State, request: int) -> None:
    heap = desk.impatient
    key = desk.give_up_ms[request] << _REQUEST_BITS | request
    heap[0] += 1
    place = np.uint64(heap[0])
    while place > 1 and heap[place >> _ONE] > key:
        heap[place] = heap[place >> _ONE]
        place >>= _ONE
    heap[place] = key


@inlined
def _pop_least_patient(desk: _State) -> int:
    heap = desk.impatient
    request: int = heap[1] & ((1 << _REQUEST_BITS) - 1)
    size = np.uint64(heap[0])
    last = heap[size]
    heap[size] = _NO_GIVE_UP  # so that an empty heap, or a missing child, needs no test
    heap[0] -= 1
    place = _ONE
    child = place + place
    while child < size:
        child += np.uint64(heap[child + _ONE] < heap[child])
        if heap[child] >= last:
            break
        heap[place] = heap[child]
        place = child
        child = place + place
    if size > 1:
        heap[place] = last
    return request


@inlined
def _abandon(desk: _State, now: int) -> int:
    """Remove the requests that gave up before now, and return how many.

    Removing a request never makes a worker start, so the removal can wait until the next event.
    """
    abandoned = 0
    while len(desk.give_up_ms) and desk.impatient[1] >> _REQUEST_BITS < now:
        request = _pop_least_patient(desk)
        if desk.start_ms[request] == NEVER:
            _withdraw(desk, request)
            desk.status[request] = _ABANDONED
            abandoned += 1
    return abandoned


@inlined
def _preempt(desk: _State, request: int, now: int) -> None:
    arrival = desk.requests[request]
    takers = desk.levels[arrival.complexity].takers
    victim, worst_rank = _NONE, arrival.rank
    for place in range(1, desk.present[0] + 1):
        state = desk.workers[desk.present[place]]
        if state.request != _NONE and state.done_ms > now and (takers >> state.skill & 1):
            rank = desk.requests[state.request].rank
            if rank > worst_rank:
                victim, worst_rank = int(desk.present[place]), rank
    if victim == _NONE or desk.requests[desk.workers[victim].request].preempts:
        return
    remaining_ms = desk.workers[victim].done_ms - now
    interrupted = _put_down(desk, victim, now)
    _withdraw(desk, request)
    _begin(desk, victim, request, arrival.effort_ms, now)
    _place(desk, interrupted, remaining_ms, now)


@inlined
def _arrive(desk: _State, request: int, buffer: int) -> bool:
    """Admit a request unless its queue is full, and say whether it got in."""
    arrival = desk.requests[request]
    if desk.levels[arrival.complexity].waiting >= buffer:
        desk.status[request] = _LOST
        return False
    if not _place(desk, request, arrival.effort_ms, arrival.arrival_ms) and arrival.preempts:
        _preempt(desk, request, arrival.arrival_ms)
    if len(desk.give_up_ms) and desk.start_ms[request] == NEVER and desk.give_up_ms[request] < _LAST_GIVE_UP:
        _note_patience(desk, request)
    return True


@inlined
def _finish(desk: _State, worker: int, now: int) -> None:
    _complete(desk, worker, now)
    if not desk.workers[worker].on_duty:  # they stayed on to finish
        _set_finish(desk, worker, _NO_FINISH)
        return
    rank = _best_open_rank(desk, desk.workers[worker].skill)
    if rank == _NO_RANK:
        _set_finish(desk, worker, _NO_FINISH)
        _rest(desk, worker)
    else:
        _pull(desk, worker, rank, now)


@inlined
def _change_shift(desk: _State, on_duty: Bools, rules: Rules, now: int) -> int:
    """Swap the workers on duty, and return how many requests the leaving ones had finished."""
    finished = 0
    for skill in range(len(desk.levels)):
        level = desk.levels[skill]
        level.open_above = 0
        for _ in range(level.idle_to - level.idle_from):
            worker = _wake(desk, skill)
            if on_duty[desk.workers[worker].shift]:
                _rest(desk, worker)
    desk.present[0] = 0
    for worker in range(len(desk.workers)):
        state = desk.workers[worker]
        if on_duty[state.shift]:
            desk.present[0] += 1
            desk.present[desk.present[0]] = worker
            desk.levels[state.skill].open_above = rules.swing_threshold
            if not state.on_duty and state.request == _NONE:
                _rest(desk, worker)
        elif state.request != _NONE and not rules.finish_at_shift_end:
            _set_finish(desk, worker, _NO_FINISH)
            if state.done_ms > now:
                _enqueue(desk, _put_down(desk, worker, now), state.done_ms - now)
            else:
                _complete(desk, worker, now)
                finished += 1
        state.on_duty = on_duty[state.shift]
    for skill in range(len(desk.levels)):
        level = desk.levels[skill]
        for _ in range(level.idle_to - level.idle_from):
            rank = _best_open_rank(desk, skill)
            if rank == _NO_RANK:
                break
            _pull(desk, _wake(desk, skill), rank, now)
    return finished


@inlined
def _open_empty(desk: _State) -> None:
    desk.bits[:] = 0
    desk.words[:] = 0
    desk.impatient[0] = 0
    desk.impatient[1] = _NO_GIVE_UP
    desk.finishes[:] = _NO_FINISH
    for level in desk.levels:
        level.waiting = level.idle_from = level.idle_to = 0
        level.best_rank = _NO_RANK
    for state in desk.workers:
        state.request = _NONE
        state.busy_ms = 0
        state.on_duty = False


@inlined
def _run(desk: _State, rules: Rules, stop_ms: int) -> None:
    change_ms, on_duty, period_ms = rules.duty
    changes = len(change_ms)
    unsettled = len(desk.requests)
    arrived = change = now = 0
    while unsettled > 0 and now <= stop_ms:
        unsettled -= _change_shift(desk, on_duty[change % changes], rules, now)
        change += 1
        now = change // changes * period_ms + change_ms[change % changes]
        until = min(now, stop_ms + 1)
        while True:
            arrival_ms = desk.requests[arrived].arrival_ms if arrived < len(desk.requests) else NEVER
            while desk.finishes[1] >> _WORKER_BITS < min(arrival_ms + 1, until):
                finish_ms = desk.finishes[1] >> _WORKER_BITS
                unsettled -= 1 + _abandon(desk, finish_ms)
                _finish(desk, desk.finishes[1] & _WORKER_MASK, finish_ms)
            unsettled -= _abandon(desk, min(arrival_ms, until))
            if arrival_ms >= until:
                break
            unsettled -= not _arrive(desk, arrived, rules.buffer)
            arrived += 1

    for worker in range(len(desk.workers)):
        if desk.workers[worker].request == _NONE:
            continue
        if desk.workers[worker].done_ms <= stop_ms:
            _complete(desk, worker, stop_ms)
        else:
            _put_down(desk, worker, stop_ms)


@compiled
def simulate(
    requests: Requests,
    give_up_ms: Ints,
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
    width = 1
    while width < len(workers):
        width *= 2
    longest = (bounds[1:] - bounds[:-1]).max()
    remaining_ms = np.empty(longest, np.int64)
    by_rank = np.empty(longest, np.uint32)
    bits = np.empty((skills, (longest >> 6) + 1), np.int64)
    words = np.empty((skills, (longest >> 12) + 1), np.int64)
    levels: NDArray[Any] = np.zeros(skills, _LEVEL)
    shared_queues = 0
    for complexity, skill in np.ndindex(skills, skills):
        levels[complexity].takers |= rules.can_take[complexity, skill] << skill
        if rules.can_take[complexity, skill] and skill != complexity:
            shared_queues = complexity + 1
    idle = np.empty((skills, width), np.uint32)
    present = np.empty(len(workers) + 1, np.uint32)
    impatient = np.empty(min(longest, len(give_up_ms)) + 2, np.int64)
    finishes = np.empty(2 * width, np.int64)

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
            status[rows],
            give_up_ms[rows],
            remaining_ms,
            by_rank,
            bits,
            words,
            levels,
            workers,
            idle,
            present,
            finishes,
            impatient,
            shared_queues,
            rules.overhead_ms,
            rules.away_per_effort,
            opens_ms,
            opens_ms + measured_ms,
        )
        _open_empty(desk)
        _run(desk, rules, opens_ms + measured_ms + rules.drain_ms)
        for state in workers:
            busy_ms[replication, state.shift, state.skill] += state.busy_ms
    for request in range(len(status)):
        status[request] |= _FINISHED * (finish_ms[request] < NEVER)
    return start_ms, finish_ms, status, busy_ms
