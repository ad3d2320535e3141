"""Chats that one person had open at once: how much each slowed the others, and what it would take alone."""

from dataclasses import dataclass

import numpy as np

from sasoc_engine.calibration.record import NOBODY
from sasoc_engine.model.system import MOST_AT_ONCE, Bools, Floats, Ints

_LEAST_OVERLAP = 0.2  # of the time in chats; less is a wrap-up or a transfer, and no way of working
_LEAST_USE = 0.02  # of that time, for so many at once to count as allowed
_ENOUGH_ENDS = 30
_LONGEST_MINUTES = 240  # a longer chat was left open, and held nobody
_SWEEPS = 30
_ELAPSED = 0.9  # of a chat's length; a recorded effort under this has had the overlap taken out already


@dataclass(frozen=True, eq=False)
class Overlaps:
    """Each chat in spells, in order. A spell ends whenever its agent starts or ends a chat."""

    requests: int
    row: Ints  # by spell: its request
    others: Ints  # how many other chats were open
    minutes: Floats

    @classmethod
    def of(cls, agent: Ints, started: Floats, ended: Floats) -> "Overlaps":
        rows = np.flatnonzero((agent != NOBODY) & (ended > started) & (ended - started < _LONGEST_MINUTES))
        # An end comes before a start at the same moment.
        moments, changes = np.r_[ended[rows], started[rows]], np.repeat([-1, 1], len(rows))
        order = np.lexsort((changes, moments, np.tile(agent[rows], 2)))
        end, start = np.argsort(order).reshape(2, -1)
        spells = end - start
        moment = np.arange(spells.sum()) + (start - spells.cumsum() + spells).repeat(spells)
        others = changes[order].cumsum()[moment].clip(max=MOST_AT_ONCE) - 1
        return cls(len(agent), rows.repeat(spells), others, np.diff(moments[order])[moment])

    def speeds(self) -> tuple[float, ...] | None:
        """A person's total speed by the number open. None where chats hardly overlap, or are seldom alone.

        At the right speeds, a chat that has had some amount of work is as likely to end under any load.
        """
        is_last = np.diff(self.row, append=-1) != 0
        in_chats = np.bincount(self.others, self.minutes, MOST_AT_ONCE)
        ends = np.bincount(self.others[is_last], minlength=MOST_AT_ONCE)
        is_usual = (in_chats >= _LEAST_USE * in_chats.sum()) & (ends >= _ENOUGH_ENDS)
        if in_chats[1:].sum() <= _LEAST_OVERLAP * in_chats.sum() or ends[0] < _ENOUGH_ENDS:
            return None
        paces = 1 / np.sqrt(np.arange(1, MOST_AT_ONCE + 1))
        for _ in range(_SWEEPS):
            expected = np.bincount(self.others, self._hazards(paces, is_last), MOST_AT_ONCE)
            paces *= np.sqrt((ends + 1) / (expected + 1))
            paces /= paces[0]
        speeds = [1.0]
        for count in range(2, np.flatnonzero(is_usual).max(initial=0) + 2):
            speeds.append(float(np.clip(count * paces[count - 1], 1, count)))
        return tuple(speeds) if len(speeds) > 1 else None

    def _hazards(self, paces: Floats, is_last: Bools) -> Floats:
        """By spell: how likely a chat is to end in such a stretch of its work, by Nelson and Aalen."""
        work = self.minutes * paces[self.others]
        after = work.cumsum()
        after -= np.maximum.accumulate((after - work) * np.roll(is_last, 1))
        efforts = np.sort(after[is_last])
        hazard = np.cumsum(1 / np.arange(len(efforts), 0, -1))
        return np.asarray(np.interp(after, efforts, hazard) - np.interp(after - work, efforts, hazard))

    def lone_efforts(self, recorded: Floats, stretches: Floats) -> Floats:
        """Each effort without the time that went to other chats. One that is not recorded is its length."""
        elapsed = np.bincount(self.row, self.minutes, self.requests)
        is_timed, is_both = elapsed > 0, (elapsed > 0) & (recorded > 0)
        if not is_timed.any() or recorded[is_both].sum() < _ELAPSED * elapsed[is_both].sum():
            return recorded
        alone = np.bincount(self.row, self.minutes / stretches.take(self.others, mode="clip"), self.requests)
        own_share = np.where(is_timed, alone / np.maximum(elapsed, 1e-9), alone.sum() / elapsed.sum())
        return np.asarray(own_share * np.where(is_timed & ~is_both, elapsed, recorded))
