"""Which skills take, or help with, which queues. A ladder of skills is one case, with a queue for each."""

import itertools
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Table = NDArray[np.bool_]
Names = tuple[str, ...]

_MOST_BOTTLENECKS = 64  # all that six queues can have; those beyond are the largest, and seldom bind


@dataclass(frozen=True, eq=False)
class Routing:
    """The tables are by queue and skill. Elsewhere, a request's queue is called its complexity."""

    queues: Names
    takes: _Table
    helps: _Table  # while the queue is longer than the swing threshold, or none of its takers is on duty
    is_ladder: bool  # its helpers take the best request; others help only while their own queues are empty

    @property
    def can_take(self) -> _Table:
        return self.takes | self.helps

    @property
    def stands_in(self) -> _Table:
        """Who counts as enough for whom, by skill and skill. Sets that do not nest each keep their own."""
        return self.can_take if self.is_ladder else np.eye(self.takes.shape[1], dtype=np.bool_)

    @cached_property
    def bottlenecks(self) -> _Table:
        """Sets of skills that may be too few for the work that only they can take. The first is all of them.

        By Hall's theorem, hours can be shared out among the queues if no such set is short of them.
        """
        of_queues = dict.fromkeys(map(tuple, self.can_take.tolist()))
        found = {(True,) * self.takes.shape[1]: None} | of_queues
        known = 0
        while known < len(found) < _MOST_BOTTLENECKS:
            known = len(found)
            for one, other in itertools.product(list(found), of_queues):
                if len(found) < _MOST_BOTTLENECKS and np.any(np.logical_and(one, other)):
                    found[tuple(np.logical_or(one, other).tolist())] = None
        return np.array(list(found))

    @cached_property
    def confined(self) -> _Table:
        """By bottleneck and queue: whether nobody else can take it."""
        return np.asarray((self.can_take <= self.bottlenecks[:, None]).all(axis=2))

    def confined_work(self, by_queue: NDArray[Any], axis: int = -1) -> NDArray[Any]:
        """The work of each bottleneck, from that of each queue."""
        return summed(self.confined, by_queue.swapaxes(axis, -1)).swapaxes(axis, -1)

    def workers_in(self, by_skill: NDArray[Any]) -> NDArray[Any]:
        """The workers of each bottleneck, from those of each skill on the last axis."""
        return summed(self.bottlenecks, by_skill)


@lru_cache(maxsize=256)
def routing_of(skills: Names, takes: tuple[Names, ...], helps: tuple[Names, ...]) -> Routing:
    """`takes` and `helps` are by skill. Without them, a skill takes its own level and helps below it."""
    if not takes:
        own = np.eye(len(skills), dtype=np.bool_)
        return Routing(skills, own, np.triu(~own), is_ladder=True)
    queues = queues_of(takes)
    taken, helped = (
        np.array([[queue in names for names in by_skill or ((),) * len(skills)] for queue in queues])
        for by_skill in (takes, helps)
    )
    return Routing(queues, taken, helped & ~taken, is_ladder=False)


def queues_of(takes: tuple[Names, ...]) -> Names:
    """In the order in which they are first named."""
    return tuple(dict.fromkeys(itertools.chain(*takes)))


def summed(table: _Table, values: NDArray[Any]) -> NDArray[Any]:
    """`values @ table.T`, added in one fixed order, since a last digit can change the path of a search."""
    if values.dtype.kind == "i":  # any order gives the same
        return np.asarray(values @ table.T)
    return np.asarray((values[..., None, ::-1] * table[:, ::-1]).sum(axis=-1))
