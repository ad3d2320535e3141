"""The breaks that a log of calls shows: people are present from their first call to their last."""

from dataclasses import dataclass, replace

import numpy as np

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.activity import occurrences
from sasoc_engine.calibration.record import Record
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Break, Floats, Ints, ServiceSystem

_WEEKS = 4
_LEAST_GAP = 0.02  # of the time on duty, or ten minutes of a working day
_LEAST_ON_DUTY = 0.5  # of a stay; somebody with less only helps out
_QUEUEING_MINUTES = 1 / 3  # beyond the shortest waits, which are a greeting and the ringing
_SHORTEST_WAITS = 0.05
_WRAP_UP_MINUTES = 5
_TURNS = 2  # calls for each person on duty; after so many, somebody who was idle would have had one
_ENOUGH_STAYS = 10
_WINDOW = (0.1, 0.9)  # the quantiles of the breaks' starts
_LENGTH_STEP_MINUTES = 5
_WINDOW_STEP_MINUTES = 15


@dataclass(frozen=True, eq=False)
class Presence:
    """The last weeks' stays, each from one person's first call to their last, and the breaks in them."""

    stay_begins: Floats
    stay_ends: Floats
    break_begins: Floats
    break_minutes: Floats
    break_stay: Ints

    @property
    def away(self) -> float:
        """The share of the presence that is spent on breaks."""
        return float(self.break_minutes.sum() / (self.stay_ends - self.stay_begins).sum())


@dataclass(frozen=True)
class SeenBreaks:
    away: float  # as a share of the presence
    by_shift: tuple[Break | None, ...]

    def given_to(self, system: ServiceSystem) -> ServiceSystem:
        pairs = zip(system.shifts, self.by_shift, strict=True)
        shifts = (replace(shift, breaks=(pause,) if pause else ()) for shift, pause in pairs)
        return replace(system, shifts=tuple(shifts))


def breaks_in(record: Record, system: ServiceSystem) -> SeenBreaks | None:
    presence = presence_of(record, system)
    if presence is None or not any(by_shift := estimated_breaks(presence, system)):
        return None
    return SeenBreaks(presence.away, by_shift)


def presence_of(record: Record, system: ServiceSystem) -> Presence | None:
    """None unless callers waited through enough long pauses. Any other may be a wait for the next call."""
    since = record.known_until - _WEEKS * WEEK_MINUTES
    sessions = duty.sessions_of(record, since) if duty.shows_duty(record) else None
    if sessions is None or not len(sessions.agent):
        return None
    resumes = duty.resumes(sessions, system)
    firsts = np.flatnonzero(np.r_[True, ~resumes])
    stay = np.r_[0, np.cumsum(~resumes)]
    stay_begins = sessions.begins[firsts]
    stay_ends = np.maximum.reduceat(sessions.ends, firsts)
    is_of_team = np.bincount(stay, sessions.weights) > 0
    on_duty = np.bincount(stay, sessions.ends - sessions.begins) * is_of_team
    is_regular = on_duty > _LEAST_ON_DUTY * (stay_ends - stay_begins)

    before = np.flatnonzero(resumes & is_regular[stay[1:]])
    begins, ends = sessions.ends[before], sessions.begins[before + 1]
    is_proven = _kept_callers_waiting(record, begins, ends)
    if (ends - begins)[is_proven].sum() <= _LEAST_GAP * on_duty.sum():
        return None
    is_break = is_proven | _missed_turns(record, sessions, begins, ends)
    return Presence(
        stay_begins[is_regular],
        stay_ends[is_regular],
        begins[is_break],
        (ends - begins)[is_break],
        (np.cumsum(is_regular) - 1)[stay[before[is_break]]],
    )


def estimated_breaks(presence: Presence, system: ServiceSystem) -> tuple[Break | None, ...]:
    """For each shift, one break that is as long as its people's together, and starts when most of them do."""
    shift, begins, ends = occurrences(system, presence.stay_begins.min(), presence.stay_ends.max())
    misfit = abs(presence.stay_begins[:, None] - begins) + abs(presence.stay_ends[:, None] - ends)
    nearest = misfit.argmin(axis=1)
    offsets = presence.break_begins - begins[nearest[presence.break_stay]]
    stay_minutes = presence.stay_ends - presence.stay_begins

    def of_shift(number: int, minutes: int) -> Break | None:
        stays = shift[nearest] == number
        breaks = stays[presence.break_stay]
        if stays.sum() < _ENOUGH_STAYS:
            return _rounded(presence.away, np.array([1 / 3, 2 / 3]) * minutes, minutes)
        if not breaks.any():
            return None
        away = presence.break_minutes[breaks].sum() / stay_minutes[stays].sum()
        return _rounded(away, np.quantile(offsets[breaks], _WINDOW), minutes)

    return tuple(of_shift(number, one.windows[0].minutes) for number, one in enumerate(system.shifts))


def _rounded(away: float, window: Floats, shift_minutes: int) -> Break | None:
    # Down, since a pause also holds a wrap-up and the wait for the next call.
    minutes = _LENGTH_STEP_MINUTES * int(away * shift_minutes / _LENGTH_STEP_MINUTES)
    last_step = (shift_minutes - minutes) // _WINDOW_STEP_MINUTES
    earliest, latest = _WINDOW_STEP_MINUTES * np.rint(window / _WINDOW_STEP_MINUTES).clip(0, last_step)
    return Break(minutes, int(earliest), int(latest)) if minutes else None


def _kept_callers_waiting(record: Record, begins: Floats, ends: Floats) -> Bools:
    """Whether a call that anybody can take was in the queue during each pause."""
    waits = np.where(record.abandoned, record.resolved, record.started) - record.opened
    unqueued = np.quantile(waits[~record.abandoned & np.isfinite(waits)], _SHORTEST_WAITS)
    least = unqueued + _QUEUEING_MINUTES
    queued = record.opened[(waits > least) & (record.history.complexity <= 0)]
    return _count(queued, begins + _WRAP_UP_MINUTES, ends - least) > 0


def _missed_turns(record: Record, sessions: duty.Spells, begins: Floats, ends: Floats) -> Bools:
    middles = (begins + ends) / 2
    is_of_team = sessions.weights > 0
    came = np.sort(sessions.begins[is_of_team]).searchsorted(middles)
    left = np.sort(sessions.ends[is_of_team]).searchsorted(middles)
    return _count(record.opened, begins, ends) > _TURNS * (came - left + 1)


def _count(times: Floats, begins: Floats, ends: Floats) -> Ints:
    in_order = np.sort(times)
    return in_order.searchsorted(ends) - in_order.searchsorted(begins)
