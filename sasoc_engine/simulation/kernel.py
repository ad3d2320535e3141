"""The simulator that the search calls. `reference.py` states the same rules in plain SimPy.

Three facts keep it quick. A request's rank is known before the simulation starts, so a queue is a set of
bits, and its best request is the lowest bit set. Time is a whole number, so a finish time and its worker
fit in one integer, and the next finish is the root of a tree of minima. And nothing is allocated between
replications.

At one instant the shifts change first, then workers finish in order of their number, then requests arrive,
and last they give up.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from sasoc_engine.compiling import compiled, inlined
from sasoc_engine.model.request import NEVER, Requests, Status
from sasoc_engine.model.routing import Routing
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
_HELPING = 1 << 30  # or-ed into a rank, it comes after every rank without it
_NONE = -1
_ONE = np.uint64(1)  # unsigned indices spare a test for negative ones
# Every step that a plain 0 is passed to would be compiled once more, for that very number.
_ZERO: Any = np.int64(0)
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
# `takers` and `helpers` have a bit for each skill, which is quicker to read than a table.
_QUEUE = np.dtype([(name, np.int64) for name in ("waiting", "best_rank", "open_above", "takers", "helpers")])
# A queue that a skill looks at. Its handicap is or-ed into the rank, and hides a row that is only padding.
_LOOK = np.dtype([("queue", np.uint32), ("handicap", np.int32), ("helps", np.bool_)], align=True)
_RING = np.dtype([("first", np.int64), ("end", np.int64)])


class _State(NamedTuple):
    """Everything that changes during a replication."""

    requests: Requests
    start_ms: Ints
    finish_ms: Ints
    status: NDArray[np.uint8]
    give_up_ms: Ints
    remaining_ms: Ints  # of the requests that wait, by rank
    by_rank: NDArray[np.uint32]
    bits: Ints  # by queue: one bit for each rank that waits
    words: Ints  # by queue: one bit for each word of `bits` that is not zero
    queues: NDArray[Any]
    workers: NDArray[Any]
    idle: NDArray[np.uint32]  # by skill: a ring of its idle workers, longest idle first
    rings: NDArray[Any]  # by skill: the part of its ring that is in use
    idle_skills: Ints  # its one number has a bit for each skill with an idle worker
    present: NDArray[np.uint32]  # the workers on duty, from place 1 on; 0 has their number
    finishes: Ints  # a tree of minima, with a leaf for each worker
    impatient: Ints  # a heap of times of giving up, each with its request, from place 1 on; 0 has its size
    looks: NDArray[Any]  # by skill, its own queues first
    stretches: tuple[float, ...]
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
    queue = desk.queues[complexity]
    queue.waiting += 1
    queue.best_rank = min(queue.best_rank, rank)


@inlined
def _dequeue(desk: _State, rank: int) -> int:
    """Take a queue's best request out of it, and find the next best."""
    request = desk.by_rank[rank]
    complexity = desk.requests[request].complexity
    queue, bits, words = desk.queues[complexity], desk.bits[complexity], desk.words[complexity]
    word, group = rank >> 6, rank >> 12
    bits[word] &= bits[word] - 1
    words[group] &= words[group] - (bits[word] == 0)
    queue.waiting -= 1
    if queue.waiting == 0:
        queue.best_rank = _NO_RANK
    else:
        while words[group] == 0:
            group += 1
        word = (group << 6) + trailing_zeros(words[group])
        queue.best_rank = (word << 6) + trailing_zeros(bits[word])
    return request  # type: ignore[no-any-return]


@inlined
def _best_open_rank(desk: _State, skill: int) -> int:
    """The best rank in a worker's own queues and in the others that have swung open to them."""
    best: int = desk.queues[desk.looks[skill, 0].queue].best_rank
    # The loop has no branch, because the processor cannot predict which worker finishes next.
    for place in range(1, desk.looks.shape[1]):
        look = desk.looks[skill, place]
        queue = desk.queues[look.queue]
        is_shut = look.helps & (queue.waiting <= queue.open_above)
        best = min(best, queue.best_rank | look.handicap | is_shut * _NO_RANK)
    return best


@inlined
def _set_finish(finishes: Ints, worker: int, key: int) -> None:
    node = len(finishes) // 2 + worker
    finishes[node] = key
    while node > 1:
        key = min(key, finishes[node ^ 1])
        node >>= 1
        finishes[node] = key


@inlined
def _load(desk: _State, worker: int) -> int:
    """How many requests that person holds, in all their seats."""
    first = worker - worker % len(desk.stretches)
    load = 0
    for seat in range(first, first + len(desk.stretches)):
        load += desk.workers[seat].request != _NONE
    return load


@inlined
def _change_pace(workers: NDArray[Any], finishes: Ints, seats: range, factor: float, now: int) -> None:
    """What is left of these seats' requests takes so many times as long from now on."""
    for seat in seats:
        state = workers[seat]
        if state.request != _NONE:
            state.done_ms = min(state.done_ms, now) + math.ceil(max(state.done_ms - now, 0) * factor)
            free_ms = finishes[len(finishes) // 2 + seat] >> _WORKER_BITS
            free_ms = min(now + math.ceil((free_ms - now) * factor), NEVER)
            _set_finish(finishes, seat, free_ms << _WORKER_BITS | seat)


@inlined
def _pace_others(desk: _State, worker: int, is_taking: bool, now: int) -> float:
    """For an empty seat that takes a request or has left one. Return the stretch with that request."""
    load, first = _load(desk, worker), worker - worker % len(desk.stretches)
    more, fewer = desk.stretches[load], desk.stretches[load - 1]
    seats = range(first, first + len(desk.stretches))
    _change_pace(desk.workers, desk.finishes, seats, more / fewer if is_taking else fewer / more, now)
    return more


@inlined
def _begin(desk: _State, worker: int, request: int, remaining_ms: int, now: int) -> None:
    beyond_ms = desk.overhead_ms
    if desk.away_per_effort:
        beyond_ms += int(desk.requests[request].effort_ms * desk.away_per_effort)
    if len(desk.stretches) > 1:
        stretch = _pace_others(desk, worker, True, now)
        remaining_ms, beyond_ms = math.ceil(remaining_ms * stretch), math.ceil(beyond_ms * stretch)
    desk.workers[worker].request = request
    desk.workers[worker].since_ms = now
    desk.workers[worker].done_ms = now + remaining_ms
    desk.start_ms[np.uint64(request)] = min(desk.start_ms[np.uint64(request)], now)
    _set_finish(desk.finishes, worker, min(now + remaining_ms + beyond_ms, NEVER) << _WORKER_BITS | worker)


@inlined
def _pull(desk: _State, worker: int, rank: int, now: int) -> None:
    rank &= ~_HELPING
    _begin(desk, worker, _dequeue(desk, rank), desk.remaining_ms[rank], now)


@inlined
def _put_down(desk: _State, worker: int, now: int) -> int:
    """Book a worker's busy time, and return the request that they had in hand."""
    state = desk.workers[worker]
    until = min(now, state.done_ms, desk.measure_until_ms)
    state.busy_ms += max(0, until - max(state.since_ms, desk.measure_from_ms))
    request: int = state.request
    state.request = _NONE
    if len(desk.stretches) > 1:
        _pace_others(desk, worker, False, now)
    return request


@inlined
def _left_ms(desk: _State, worker: int, now: int) -> int:
    """The effort that is left of the request in hand."""
    return math.ceil((desk.workers[worker].done_ms - now) / desk.stretches[_load(desk, worker) - 1])  # type: ignore[no-any-return]


@inlined
def _complete(desk: _State, worker: int, now: int) -> None:
    desk.finish_ms[np.uint64(_put_down(desk, worker, now))] = desk.workers[worker].done_ms


@inlined
def _rest(desk: _State, worker: int) -> None:
    skill = desk.workers[worker].skill
    ring = desk.rings[skill]
    desk.idle[skill, ring.end & (desk.idle.shape[1] - 1)] = worker
    ring.end += 1
    desk.idle_skills[0] |= 1 << skill


@inlined
def _longest_idle(desk: _State, skill: int) -> int:
    ring = desk.rings[skill]
    worker: int = desk.idle[skill, ring.first & (desk.idle.shape[1] - 1)]
    ring.first += 1
    desk.idle_skills[0] ^= (ring.first == ring.end) << skill
    return worker


@inlined
def _bring_least_loaded_forward(desk: _State, skill: int) -> None:
    first, mask = desk.rings[skill].first, desk.idle.shape[1] - 1
    best, least = first, len(desk.stretches)
    for place in range(first, desk.rings[skill].end):
        load = _load(desk, int(desk.idle[skill, place & mask]))
        if load < least:
            best, least = place, load
    worker = desk.idle[skill, best & mask]
    for place in range(best, first, -1):
        desk.idle[skill, place & mask] = desk.idle[skill, place - 1 & mask]
    desk.idle[skill, first & mask] = worker


@inlined
def _wake(desk: _State, skill: int) -> int:
    """The least loaded worker of a skill, and of those the longest idle."""
    if len(desk.stretches) > 1:
        _bring_least_loaded_forward(desk, skill)
    return _longest_idle(desk, skill)


@inlined
def _idle_skill(desk: _State, complexity: int) -> int:
    """The skill of the idle worker who would pull, if one more request joined this queue."""
    queue = desk.queues[complexity]
    idle = desk.idle_skills[0]
    able = idle & queue.takers or idle & queue.helpers * (queue.waiting >= queue.open_above)
    return trailing_zeros(able) if able else _NONE


@inlined
def _place(desk: _State, request: int, remaining_ms: int, now: int) -> bool:
    """Queue a request, let an idle worker pull if the queue is open to one, and say whether one did."""
    queue = desk.queues[desk.requests[request].complexity]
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
    if rank == desk.queues[complexity].best_rank:
        _dequeue(desk, rank)
        return
    desk.queues[complexity].waiting -= 1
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
    takers = desk.queues[arrival.complexity].takers | desk.queues[arrival.complexity].helpers
    victim, worst_rank = _ZERO + _NONE, arrival.rank
    for place in range(1, desk.present[0] + 1):
        state = desk.workers[desk.present[place]]
        if state.request != _NONE and state.done_ms > now and (takers >> state.skill & 1):
            rank = desk.requests[state.request].rank
            if rank > worst_rank:
                victim, worst_rank = int(desk.present[place]), rank
    if victim == _NONE or desk.requests[desk.workers[victim].request].preempts:
        return
    remaining_ms = _left_ms(desk, victim, now)
    interrupted = _put_down(desk, victim, now)
    _withdraw(desk, request)
    _begin(desk, victim, request, arrival.effort_ms, now)
    _place(desk, interrupted, remaining_ms, now)


@inlined
def _arrive(desk: _State, request: int, buffer: int) -> bool:
    """Admit a request unless its queue is full, and say whether it got in."""
    arrival = desk.requests[request]
    if desk.queues[arrival.complexity].waiting >= buffer:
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
        _set_finish(desk.finishes, worker, _NO_FINISH)
        return
    rank = _best_open_rank(desk, desk.workers[worker].skill)
    if rank == _NO_RANK:
        _set_finish(desk.finishes, worker, _NO_FINISH)
        _rest(desk, worker)
    else:
        _pull(desk, worker, rank, now)


@inlined
def _change_shift(desk: _State, on_duty: Bools, rules: Rules, now: int) -> int:
    """Swap the workers on duty, and return how many requests the leaving ones had finished."""
    finished = staffed = 0
    for skill in range(len(desk.rings)):
        for _ in range(desk.rings[skill].end - desk.rings[skill].first):
            worker = _longest_idle(desk, skill)
            if on_duty[desk.workers[worker].shift]:
                _rest(desk, worker)
    desk.present[0] = 0
    for worker in range(len(desk.workers)):
        state = desk.workers[worker]
        if on_duty[state.shift]:
            desk.present[0] += 1
            desk.present[desk.present[0]] = worker
            staffed |= 1 << state.skill
            if not state.on_duty and state.request == _NONE:
                _rest(desk, worker)
        elif state.request != _NONE and not rules.finish_at_shift_end:
            _set_finish(desk.finishes, worker, _NO_FINISH)
            if state.done_ms > now:
                remaining_ms = _left_ms(desk, worker, now)
                _enqueue(desk, _put_down(desk, worker, now), remaining_ms)
            else:
                _complete(desk, worker, now)
                finished += 1
        state.on_duty = on_duty[state.shift]
    for queue in desk.queues:
        queue.open_above = rules.swing_threshold if queue.takers & staffed else 0
    for skill in range(len(desk.rings)):
        for _ in range(desk.rings[skill].end - desk.rings[skill].first):
            rank = _best_open_rank(desk, skill)
            if rank == _NO_RANK:
                break
            _pull(desk, _wake(desk, skill), rank, now)
    return finished


@inlined
def _open_empty(desk: _State) -> None:
    desk.bits[:] = 0
    desk.words[:] = 0
    desk.impatient[0] = desk.idle_skills[0] = 0
    desk.impatient[1] = _NO_GIVE_UP
    desk.finishes[:] = _NO_FINISH
    for queue in desk.queues:
        queue.waiting = 0
        queue.best_rank = _NO_RANK
    for ring in desk.rings:
        ring.first = ring.end = 0
    for state in desk.workers:
        state.request = _NONE
        state.busy_ms = 0
        state.on_duty = False


@inlined
def _run(desk: _State, rules: Rules, stop_ms: int) -> None:
    change_ms, on_duty, period_ms = rules.duty
    changes = len(change_ms)
    unsettled = len(desk.requests)
    arrived = change = now = _ZERO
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


def looks_of(routing: Routing) -> NDArray[Any]:
    """By skill: its own queues, those that it helps with, and padding."""
    turn = np.where(routing.takes, 0, np.where(routing.helps, 1, 2)).T
    queues = turn.argsort(axis=1, kind="stable")[:, : (turn < 2).sum(axis=1).max()]
    turn = np.take_along_axis(turn, queues, axis=1)
    looks = np.zeros(queues.shape, _LOOK)
    looks["queue"], looks["helps"] = queues, turn == 1
    looks["handicap"] = turn.choose((0, 0 if routing.is_ladder else _HELPING, _NO_RANK))
    return looks


@compiled
def simulate(
    requests: Requests,
    give_up_ms: Ints,
    looks: NDArray[Any],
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
    queues: NDArray[Any] = np.zeros(len(rules.takes), _QUEUE)
    for complexity, skill in np.ndindex(rules.takes.shape):
        queues[complexity].takers |= rules.takes[complexity, skill] << skill
        queues[complexity].helpers |= rules.helps[complexity, skill] << skill
    bits = np.empty((len(queues), (longest >> 6) + 1), np.int64)
    words = np.empty((len(queues), (longest >> 12) + 1), np.int64)
    rings = np.empty(skills, _RING)
    idle_skills = np.empty(1, np.int64)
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
            queues,
            workers,
            idle,
            rings,
            idle_skills,
            present,
            finishes,
            impatient,
            looks,
            rules.stretches,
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
