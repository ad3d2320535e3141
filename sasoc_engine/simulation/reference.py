"""The rules of the simulated desk, in plain SimPy: the specification that the compiled kernel must match.

It takes the same requests and rules as the kernel, and works out the ranks for itself.
"""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field

import numpy as np
import simpy

from sasoc_engine.model.request import NEVER, Status, Traces
from sasoc_engine.model.system import Staffing
from sasoc_engine.simulation.interface import LONGEST_ABSENCE_MS, Rules, Run
from sasoc_engine.simulation.sla_table import SlaTable

_Process = Generator[simpy.Event, None, None]

# The order of events at one instant, after SimPy's own. Workers finish in order of their number.
_SHIFT_CHANGE = 2
_FINISH = 3
_ARRIVAL = 1_000_000
_GIVE_UP = _ARRIVAL + 1
_STOP = _GIVE_UP + 1


class _At(simpy.Event):
    """A timeout that has a stated place among the events of its instant."""

    def __init__(self, env: simpy.Environment, time_ms: float, order: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, simpy.events.EventPriority(order), time_ms - env.now)


@dataclass(order=True)
class _Request:
    rank: tuple[int, int]
    arrival_ms: int = field(compare=False)
    complexity: int = field(compare=False)
    preempts: bool = field(compare=False)
    effort_ms: int = field(compare=False)
    remaining_ms: float = field(compare=False)
    give_up_ms: int = field(compare=False)
    lot: float = field(compare=False)
    status: Status = field(compare=False, default=Status.OPEN)
    start_ms: float = field(compare=False, default=NEVER)
    finish_ms: float = field(compare=False, default=NEVER)


@dataclass
class _Service:
    request: _Request
    since_ms: float
    done_ms: float  # when the effort ends, and overhead and other duties begin
    free_ms: float
    process: simpy.Process


@dataclass(eq=False)
class _Worker:
    """Or one of a worker's seats, where they hold several requests at once."""

    number: int
    shift: int
    skill: int
    service: _Service | None = None
    busy_ms: float = 0
    queue: list[_Request] = field(default_factory=list)  # of the requests that they own


class _SharedQueues:
    """Whoever is free takes the next request."""

    def __init__(self, rules: Rules, staffing: Staffing, measured: range) -> None:
        self.env = simpy.Environment()
        self.rules = rules
        self.measured = measured
        cells = [cell for cell in np.ndindex(staffing.shape) for _ in range(staffing[cell])]
        self.workers = [_Worker(number, *cell) for number, cell in enumerate(cells)]
        self.change = 0  # the number of the last change of shift
        self.on_duty: list[_Worker] = []
        self.idle: list[_Worker] = []  # longest idle first
        self.queues: list[list[_Request]] = [[] for _ in rules.takes]

    def arrivals(self, requests: list[_Request]) -> _Process:
        for request in requests:
            yield _At(self.env, request.arrival_ms, _ARRIVAL)
            if len(self.queues[request.complexity]) >= self.rules.buffer:
                request.status = Status.LOST
                continue
            if not self.place(request) and request.preempts:
                self.preempt(request)
            if request.start_ms == NEVER and request.give_up_ms < NEVER:
                self.env.process(self.lose_patience(request))

    def lose_patience(self, request: _Request) -> _Process:
        yield _At(self.env, request.give_up_ms, _GIVE_UP)
        if request.start_ms == NEVER:
            self.withdraw(request)
            request.status = Status.ABANDONED

    def withdraw(self, request: _Request) -> None:
        self.queues[request.complexity].remove(request)
        heapq.heapify(self.queues[request.complexity])

    def crews(self, first: int) -> Iterator[tuple[int, list[_Worker]]]:
        """The time of each change of shift from that one on, and who is then on duty."""
        duty = self.rules.duty
        for number in itertools.count(first):
            period, change = divmod(number, len(duty.change_ms))
            crew = [worker for worker in self.workers if duty.on_duty[change, worker.shift]]
            yield period * duty.period_ms + int(duty.change_ms[change]), crew

    def shift_changes(self) -> _Process:
        for change, (time_ms, crew) in enumerate(self.crews(0)):
            yield _At(self.env, time_ms, _SHIFT_CHANGE)
            self.change = change
            self.change_shift(crew)

    def takes(self, worker: _Worker, queue: int) -> bool:
        return bool(self.rules.takes[queue, worker.skill])

    def is_open(self, queue: int, worker: _Worker) -> bool:
        """A worker's own queues are open. One that they help with is open while long or unstaffed."""
        if not self.rules.helps[queue, worker.skill]:
            return self.takes(worker, queue)
        is_long = len(self.queues[queue]) > self.rules.swing_threshold
        return is_long or not any(self.takes(other, queue) for other in self.on_duty)

    def in_hand(self, worker: _Worker) -> list[_Worker]:
        """The seats of the same person that hold a request."""
        seats = len(self.rules.stretches)
        first = worker.number - worker.number % seats
        return [seat for seat in self.workers[first : first + seats] if seat.service]

    def turn(self, worker: _Worker) -> tuple[int, int]:
        """The first skill goes first, and its least loaded worker."""
        return worker.skill, len(self.in_hand(worker))

    def place(self, request: _Request) -> bool:
        """Queue a request, and say whether an idle worker pulled: one who takes it, or else one who helps."""
        queue = request.complexity
        heapq.heappush(self.queues[queue], request)
        able = [worker for worker in self.idle if self.is_open(queue, worker)]
        if able:
            self.pull(min([worker for worker in able if self.takes(worker, queue)] or able, key=self.turn))
        return bool(able)

    def pull(self, worker: _Worker) -> None:
        """An idle worker takes the best-ranked request of the queues open to them, if there is one."""
        queues = [
            queue for queue, waiting in enumerate(self.queues) if waiting and self.is_open(queue, worker)
        ]
        if self.rules.own_first:
            queues = [queue for queue in queues if self.takes(worker, queue)] or queues
        if queues:
            self.idle.remove(worker)
            self.begin(worker, heapq.heappop(self.queues[min(queues, key=lambda one: self.queues[one][0])]))

    def preempt(self, arrival: _Request) -> None:
        can_take = (self.rules.takes | self.rules.helps)[arrival.complexity]
        in_service = [
            (worker.service.request, worker)
            for worker in self.on_duty
            if worker.service and worker.service.done_ms > self.env.now and can_take[worker.skill]
        ]
        if not in_service:
            return
        worst, worker = max(in_service)
        if worst > arrival and not worst.preempts:
            self.put_down(worker)
            self.withdraw(arrival)
            self.begin(worker, arrival)
            self.place(worst)

    def change_shift(self, on_duty: list[_Worker]) -> None:
        leaving = [worker for worker in self.on_duty if worker not in on_duty]
        self.leave(leaving)
        staying = [worker for worker in self.idle if worker in on_duty]
        joining = [worker for worker in on_duty if worker not in self.on_duty and not worker.service]
        self.idle = staying + joining
        self.on_duty = on_duty
        unasked = list(self.idle)
        while unasked and self.has_work():
            unasked.remove(worker := min(unasked, key=self.turn))
            self.pull(worker)

    def has_work(self) -> bool:
        return any(self.queues)

    def leave(self, leaving: list[_Worker]) -> None:
        for worker in [] if self.rules.finish_at_shift_end else leaving:
            if request := self.put_down(worker):
                heapq.heappush(self.queues[request.complexity], request)

    def begin(self, worker: _Worker, request: _Request) -> None:
        request.start_ms = min(request.start_ms, self.env.now)
        others = self.in_hand(worker)
        stretch = self.rules.stretches[len(others)]
        self.change_pace(others, stretch)
        beyond_ms = self.rules.overhead_ms + int(request.effort_ms * self.rules.away_per_effort)
        done_ms = self.env.now + math.ceil(request.remaining_ms * stretch)
        free_ms = done_ms + math.ceil(beyond_ms * stretch)
        process = self.env.process(self.serve(worker, free_ms))
        worker.service = _Service(request, self.env.now, done_ms, free_ms, process)

    def change_pace(self, seats: list[_Worker], stretch: float, was: float | None = None) -> None:
        """What is left of these seats' requests takes longer, or less long, from now on."""
        now = self.env.now
        factor = stretch / (was or self.rules.stretches[len(seats) - 1])
        for seat in seats:
            service = seat.service
            assert service, "only seats that hold a request are given"
            service.done_ms = min(service.done_ms, now) + math.ceil(max(service.done_ms - now, 0) * factor)
            service.free_ms = now + math.ceil((service.free_ms - now) * factor)
            service.process.interrupt()
            service.process = self.env.process(self.serve(seat, service.free_ms))

    def serve(self, worker: _Worker, free_ms: float) -> _Process:
        try:
            yield _At(self.env, free_ms, _FINISH + worker.number)
        except simpy.Interrupt:
            return
        self.put_down(worker)
        if worker in self.on_duty:
            self.idle.append(worker)
            self.pull(worker)

    def put_down(self, worker: _Worker) -> _Request | None:
        """End a worker's service, and return the request if it still needs work."""
        service, worker.service = worker.service, None
        if service is None:
            return None
        if service.process is not self.env.active_process:
            service.process.interrupt()
        until = min(self.env.now, service.done_ms)
        worker.busy_ms += max(0, min(until, self.measured.stop) - max(service.since_ms, self.measured.start))
        request = service.request
        others = self.in_hand(worker)
        stretch = self.rules.stretches[len(others)]
        self.change_pace(others, self.rules.stretches[len(others) - 1], was=stretch)
        request.remaining_ms = math.ceil((service.done_ms - until) / stretch)
        if request.remaining_ms > 0:
            return request
        request.status = Status.FINISHED
        request.finish_ms = until
        return None


class _OwnedQueues(_SharedQueues):
    """Each request waits for the one worker that it was dealt to. Their queues have no limit."""

    def owner(self, request: _Request) -> _Worker | None:
        """By lot among those on duty who take its queue, or help with it, or else among the next to come."""
        for _, crew in itertools.islice(self.crews(self.change), len(self.rules.duty.change_ms)):
            helpers = [worker for worker in crew if self.rules.helps[request.complexity, worker.skill]]
            if takers := [worker for worker in crew if self.takes(worker, request.complexity)] or helpers:
                return takers[int(request.lot * len(takers))]
        return None

    def place(self, request: _Request) -> bool:
        owner = self.owner(request)
        if owner is None:
            return False
        owner.queue.append(request)
        is_idle = owner in self.idle
        if is_idle:
            self.pull(owner)
        return is_idle

    def has_work(self) -> bool:
        return any(worker.queue for worker in self.idle)

    def withdraw(self, request: _Request) -> None:
        for worker in self.workers:
            worker.queue = [other for other in worker.queue if other is not request]

    def pull(self, worker: _Worker) -> None:
        if worker.queue:
            best = min(worker.queue)
            worker.queue.remove(best)
            self.idle.remove(worker)
            self.begin(worker, best)

    def preempt(self, arrival: _Request) -> None:
        owner = self.owner(arrival)
        if owner and owner in self.on_duty and owner.service and owner.service.done_ms > self.env.now:
            in_hand = owner.service.request
            if in_hand > arrival and not in_hand.preempts:
                self.put_down(owner)
                owner.queue.remove(arrival)
                owner.queue.append(in_hand)
                self.begin(owner, arrival)

    def leave(self, leaving: list[_Worker]) -> None:
        """Those who will be away for long have their requests dealt again."""
        for worker in leaving:
            if not self.rules.finish_at_shift_end and (request := self.put_down(worker)):
                worker.queue.append(request)
            back_ms = next(time_ms for time_ms, crew in self.crews(self.change) if worker in crew)
            if back_ms - self.env.now > LONGEST_ABSENCE_MS:
                unowned, worker.queue = worker.queue, []
                for request in unowned:
                    (self.owner(request) or worker).queue.append(request)


def _ranked(sla_table: SlaTable, trace: Traces) -> list[_Request]:
    """The requests, ranked by priority or deadline and then by arrival. Internal work comes last."""
    system = sla_table.system
    give_up_ms = trace.give_up_ms.tolist() or [NEVER] * len(trace.requests)
    lots = trace.lots.tolist() or [0.0] * len(trace.requests)
    requests = []
    for number, row in enumerate(trace.requests.tolist()):
        arrival, effort, respond_by, resolve_by, _rank, customer, priority, complexity, _preempts = row
        internal = sla_table.customers[customer] in system.internal_customers
        urgency = min(respond_by, resolve_by) if system.policy == "edf" else priority
        rank = NEVER if internal else urgency, number
        preempts = not internal and system.priorities[priority] in system.preempt
        drawn = give_up_ms[number], lots[number]
        requests.append(_Request(rank, arrival, complexity, preempts, effort, effort, *drawn))
    return requests


def simulate(sla_table: SlaTable, trace: Traces, staffing: Staffing, rules: Rules) -> Run:
    """Run one replication."""
    opens_ms = int(trace.measure_from_ms[0])
    measured = range(opens_ms, opens_ms + trace.measured_ms)
    requests = _ranked(sla_table, trace)
    desk = (_OwnedQueues if rules.owned else _SharedQueues)(rules, staffing, measured)
    desk.env.process(desk.shift_changes())
    desk.env.process(desk.arrivals(requests))
    desk.env.run(until=_At(desk.env, measured.stop + rules.drain_ms, _STOP))

    busy_ms = np.zeros_like(staffing)
    for worker in desk.workers:
        desk.put_down(worker)
        busy_ms[worker.shift, worker.skill] += worker.busy_ms
    start_ms = np.array([request.start_ms for request in requests], np.int64)
    finish_ms = np.array([request.finish_ms for request in requests], np.int64)
    status = np.array([request.status for request in requests], np.uint8)
    return start_ms, finish_ms, status, busy_ms[None]
