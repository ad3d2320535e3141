"""Who should learn which queue. Somebody who learns one helps with it while their own queues are empty.

People are chosen in a few rounds. Each proposes pairs of an idle skill and a late queue, spread over many
pairs because a pair's second person adds less than its first, and the simulator picks among the proposals.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.allocation.service import Service
from sasoc_engine.model.request import Traces
from sasoc_engine.model.system import WEEK_HOURS, Bools, Floats, Ints, ServiceSystem, Staffing
from sasoc_engine.simulation.interface import Times
from sasoc_engine.simulation.intervals.week import counted
from sasoc_engine.simulation.replications import Replications, Simulator, Stream

_ROUNDS = 8
_PROPOSALS = 3  # in a round
_BLOCKS = 6
_LEAST_IDLE = 0.02  # as a share of the time; even a busy skill has its quiet moments
_MOST_SKILLS = 62  # the simulator has a bit for each


@dataclass(frozen=True)
class Lesson:
    system: str
    skill: str
    queue: str
    workers: int


@dataclass(frozen=True, eq=False)
class Training:
    """The desk has one more skill for each lesson, after its own."""

    simulator: Simulator
    staffing: Staffing
    lessons: tuple[Lesson, ...]  # the largest first

    def as_before(self, staffing: Staffing) -> Staffing:
        """A staffing of the untrained desk, with nobody in the new skills."""
        return np.pad(staffing, [(0, 0), (0, len(self.lessons))])


class _Seen(NamedTuple):
    service: Service
    holds: bool
    late: Floats  # by shift and queue
    idle: Floats  # by shift and skill, as a share of the time


def train(simulator: Simulator, staffing: Staffing, most: int, seed: int, rounds: int = _ROUNDS) -> Training:
    """At most so many people learn one queue each, and none learns one that clearly adds nothing."""
    system = simulator.system
    learners = np.zeros((*system.shape, len(system.queues)), np.int64)
    best = _trained(simulator, staffing, learners)
    seen = _observe(best, seed)
    batch = math.ceil(min(most, system.places(staffing)) / rounds)
    while (left := most - sum(lesson.workers for lesson in best.lessons)) > 0:
        proposals = (
            _proposed(system, staffing, learners, seen, min(batch, left), n) for n in range(_PROPOSALS)
        )
        options = [(one, _trained(simulator, staffing, one)) for one in proposals if (one != learners).any()]
        results = [_observe(training, seed) for _, training in options]
        place = min(range(len(options)), key=lambda place: results[place].service.loss, default=None)
        if place is None or not results[place].service.clearly_beats(seen.service):
            break
        (learners, best), seen = options[place], results[place]
    return best


def train_best_of(simulator: Simulator, staffings: Sequence[Staffing], most: int, seed: int) -> Training:
    """The later staffings are tried while the best misses a target, and must be clearly better."""
    best = train(simulator, staffings[0], most, seed)
    for staffing in staffings[1:]:
        if (seen := _observe(best, seed)).holds:
            break
        other = train(simulator, staffing, most, seed)
        if _observe(other, seed).service.clearly_beats(seen.service):
            best = other
    return best


def people_saved(training: Training, seed: int) -> int:
    """How many of the idlest can then go, one by one, while every constraint holds."""
    system = training.simulator.system
    places = system.places(training.staffing)
    seen, saved = _observe(training, seed), 0
    while seen.holds and training.staffing.any():
        saved = places - system.places(training.staffing)
        shift, skill = np.unravel_index(np.argmax(seen.idle * np.sqrt(training.staffing)), system.shape)
        fewer = training.staffing.copy()
        fewer[_same_people(system)[shift], skill] -= 1
        if np.array_equal(fewer.clip(min=0), training.staffing):
            break
        training = replace(training, staffing=fewer.clip(min=0))
        seen = _observe(training, seed)
    return saved


def _same_people(system: ServiceSystem) -> Bools:
    """By shift and shift: the days of a shift that has a headcount for each are worked by the same people."""
    names = np.array([shift.stated_name for shift in system.shifts])
    return np.asarray(names[:, None] == names)


def _proposed(
    system: ServiceSystem, staffing: Staffing, learners: Ints, seen: _Seen, people: int, passed_over: int
) -> Ints:
    """With so many more learners, by shift, skill and queue. They leave out the likeliest few pairs."""
    learners, same_people = learners.copy(), _same_people(system)
    is_new = ~system.routing.can_take.T
    promise = (seen.idle[:, : len(system.skills), None] + _LEAST_IDLE) * seen.late[:, None] * is_new
    for turn in range(-passed_over, people):
        untrained = staffing - learners.sum(axis=2)
        pairs = learners.any(axis=0)
        is_allowed = pairs | (len(system.skills) + pairs.sum() < _MOST_SKILLS)
        value = promise * is_allowed * (untrained / np.maximum(staffing, 1))[..., None] / (1 + learners)
        if not value.any():
            break
        shift, skill, queue = np.unravel_index(value.argmax(), value.shape)
        if turn < 0:
            promise[:, skill, queue] = 0
        else:
            learners[same_people[shift] & (untrained[:, skill] > 0), skill, queue] += 1
    return learners


def _trained(simulator: Simulator, staffing: Staffing, learners: Ints) -> Training:
    system = simulator.system
    pairs = sorted(
        np.argwhere(learners.any(axis=0)).tolist(), key=lambda pair: -learners.sum(axis=0)[tuple(pair)]
    )
    skills, queues = system.skills, system.queues
    helps = system.helps or ((),) * len(skills)
    trained = replace(
        system,
        skills=(*skills, *(f"{skills[skill]} (+{queues[queue]})" for skill, queue in pairs)),
        skill_costs=(*system.skill_costs, *(system.skill_costs[skill] for skill, _ in pairs)),
        takes=(*system.takes, *(system.takes[skill] for skill, _ in pairs)),
        helps=(*helps, *((*helps[skill], queues[queue]) for skill, queue in pairs)),
        limits=(),  # those who learn leave their cell, and would break its minimum
    )
    columns = [learners[:, skill, queue, None] for skill, queue in pairs]
    lessons = (
        Lesson(system.name, skills[skill], queues[queue], system.places(column))
        for (skill, queue), column in zip(pairs, columns, strict=True)
    )
    return Training(
        simulator.of_system(trained) if pairs else simulator,
        np.hstack([staffing - learners.sum(axis=2), *columns]),
        tuple(lessons),
    )


def _observe(training: Training, seed: int) -> _Seen:
    simulator, staffing = training.simulator, training.staffing
    system = simulator.system
    late: dict[int, Floats] = {}

    def count(block: int, traces: Traces, times: Times) -> None:
        late[block] = (
            counted(system, traces, times).late.reshape(len(system.queues), WEEK_HOURS, -1).sum(axis=2)
        )

    sample = Replications(simulator, seed, Stream.REFINE, observe=count, span=simulator.brief)
    stats = sample.stats(staffing, _BLOCKS)
    paid_each = stats.totals[simulator.measures.occupancy] / np.maximum(staffing.sum(axis=1), 1)
    busy = stats.busy_hours.sum(axis=0) / np.maximum(paid_each[:, None] * staffing, 1e-9)
    # A small queue with its own target counts for more than its requests, and for less than a large one.
    by_hour = np.sum(list(late.values()), axis=0) / np.sqrt(simulator.demand.requests("k") + 1)[:, None]
    holds = simulator.constraints.shortfall(stats.shares) == 0
    return _Seen(Service.of(simulator, stats), holds, system.hourly_duty() @ by_hour.T, (1 - busy).clip(0))
