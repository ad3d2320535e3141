"""How many people were on duty, by skill and quarter of an hour: from their activity, or else as stated."""

from typing import NamedTuple

import numpy as np

from sasoc_engine.calibration.activity import Activity, activity_of
from sasoc_engine.calibration.breaks import hidden_and_shown
from sasoc_engine.calibration.record import NOBODY, Record
from sasoc_engine.calibration.skill_sets import skills_of
from sasoc_engine.demand.history import tally
from sasoc_engine.model.rounding import by_running_total
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Floats, Ints, ServiceSystem, Staffing

STEP_MINUTES = 15
WEEK_STEPS = WEEK_MINUTES // STEP_MINUTES
_LEAST_ATTRIBUTED = 0.5  # of the handled requests, which must name who handled them
_LONGEST_CALL_MINUTES = 15  # of the median request, for the work to be dense enough to show sessions
_BRIDGED_MINUTES = 30  # a shorter pause between calls is taken for duty
_LONGEST_PAUSE_MINUTES = 4 * 60  # a longer one parts two shifts
_LONGEST_USUAL_PAUSE_MINUTES = 5  # the median wait for a call; at this, one wait in sixty looks like a break
_FULL_STINT = 1 / 3  # of the usual stint's completions; somebody who has fewer counts in part
_SHARE_WEEKS = 4  # that tell how a person divides their time; each counts half as much as the next
_LONGEST_STINT_MINUTES = 12 * 60
_USUAL_STINT_MINUTES = 8 * 60


class Spells(NamedTuple):
    """Stretches of one person's time."""

    agent: Ints
    begins: Floats
    ends: Floats
    weights: Floats  # the part of the person that is this team's


def shows_duty(record: Record) -> bool:
    """Whether the log says of most handled requests who handled them."""
    if record.shared_logins:
        return False
    handled = (
        ~record.abandoned & ~record.handed_on & (np.isfinite(record.resolved) | np.isfinite(record.started))
    )
    return bool(handled.any() and np.mean(record.agent[handled] != NOBODY) >= _LEAST_ATTRIBUTED)


def is_timed(record: Record) -> bool:
    """Whether the requests are calls or chats: short, and logged with their starts and ends."""
    lengths = (ended_at(record) - record.started)[~record.abandoned]
    lengths = lengths[lengths >= 0]
    return bool(len(lengths) and np.median(lengths) <= _LONGEST_CALL_MINUTES)


def people_on_duty(record: Record, system: ServiceSystem, first_week: int, weeks: int) -> Floats:
    """Those at the desk, by skill and step. Somebody who also serves other teams counts in part."""
    active, on_hidden_break, _ = _attendance(record, system, first_week, weeks)
    return active - on_hidden_break


def people_paid(record: Record, system: ServiceSystem, first_week: int, weeks: int) -> Floats:
    """The same with those on a configured break, as a roster counts them."""
    active, _, on_shown_break = _attendance(record, system, first_week, weeks)
    return active + on_shown_break


def rostered(system: ServiceSystem, staffing: Staffing, weeks: int) -> Floats:
    """Those at the desk under a staffing of the system's own shifts."""
    return np.tile(staffing.T @ _by_step(np.array([shift.at_desk() for shift in system.shifts])), weeks)


def sessions_of(record: Record, since: float) -> Spells | None:
    """By person and then by time. None for tickets and quiet lines, where a pause tells nothing."""
    ended = ended_at(record)
    calls = np.flatnonzero((record.agent != NOBODY) & ~record.abandoned & (ended >= record.started))
    if not (is_timed(record) and _are_dense(record, calls, ended[calls])):
        return None
    calls = calls[ended[calls] >= since]
    return _sessions(record, calls, ended[calls])


def resumes(sessions: Spells, system: ServiceSystem) -> Bools:
    """For each session but the first, whether it goes on with the working day of the one before."""
    longest_break = max((pause.minutes for shift in system.shifts for pause in shift.breaks), default=0)
    longest = max(_LONGEST_PAUSE_MINUTES, longest_break + _BRIDGED_MINUTES)
    return np.asarray((np.diff(sessions.agent) == 0) & (sessions.begins[1:] - sessions.ends[:-1] <= longest))


def as_schedule(people: Floats) -> Schedule:
    """What rounding leaves over is carried on, so that a third of a person works one hour in three."""
    hour_steps = 60 // STEP_MINUTES
    hourly_rest = (people - np.rint(people)).reshape(len(people), -1, hour_steps).mean(axis=2)
    carried = by_running_total(hourly_rest).repeat(hour_steps, axis=1)
    whole = (np.rint(people) + carried * (people > 1e-6)).clip(min=0).astype(np.int64)
    return Schedule.of_headcounts(whole, STEP_MINUTES)


def _attendance(
    record: Record, system: ServiceSystem, first_week: int, weeks: int
) -> tuple[Floats, Floats, Floats]:
    """The people who seem active, those of them on a break, and the others on a break."""
    origin = first_week * WEEK_MINUTES
    skills = _skills(record, system)

    def count(spells: Spells) -> Floats:
        minutes = weeks * WEEK_MINUTES
        changes = np.zeros((len(system.skills), minutes + 1))
        for times, sign in (spells.begins, 1), (spells.ends, -1):
            minute = np.rint(times - origin).clip(0, minutes).astype(np.int64)
            np.add.at(changes, (skills[spells.agent], minute), sign * spells.weights)
        return _by_step(changes.cumsum(axis=1)[:, :-1].clip(min=0))

    sessions = sessions_of(record, origin)
    active = count(sessions or _stints(activity_of(record, system, origin - _SHARE_WEEKS * WEEK_MINUTES)))
    active /= record.share_seen
    nobody = np.zeros_like(active)
    if not any(shift.breaks for shift in system.shifts):
        return active, nobody, nobody
    paused = count(_pauses(sessions, system)) if sessions else nobody
    by_week = len(active), weeks, WEEK_STEPS
    hidden, shown = hidden_and_shown(system, active.reshape(by_week), paused.reshape(by_week))
    return active, hidden.reshape(active.shape), shown.reshape(active.shape)


def _pauses(sessions: Spells, system: ServiceSystem) -> Spells:
    before = np.flatnonzero(resumes(sessions, system))
    weights = (sessions.weights[before] + sessions.weights[before + 1]) / 2
    return Spells(sessions.agent[before], sessions.ends[before], sessions.begins[before + 1], weights)


def ended_at(record: Record) -> Floats:
    return np.where(
        np.isnan(record.resolved), record.started + record.history.effort_minutes, record.resolved
    )


def _are_dense(record: Record, calls: Ints, ended: Floats) -> bool:
    """Whether a long pause shows that an agent was away. On a quiet line they were only waiting."""
    order = np.lexsort((record.started[calls], record.agent[calls]))
    pauses = record.started[calls][order][1:] - ended[order][:-1]
    pauses = pauses[np.diff(record.agent[calls][order]) == 0]
    return bool(len(pauses) and np.median(pauses) <= _LONGEST_USUAL_PAUSE_MINUTES)


def _sessions(record: Record, calls: Ints, ended: Floats) -> Spells:
    """Each person's calls, joined across short pauses."""
    other = record.elsewhere
    agent = np.r_[record.agent[calls], other.agent]
    begins = np.r_[record.started[calls], other.resolved]
    ends = np.r_[ended, other.resolved]
    order = np.lexsort((begins, agent))
    is_own = order < len(calls)
    agent, begins, ends = agent[order], begins[order], ends[order]
    is_first = np.ones(len(agent), np.bool_)
    is_first[1:] = (np.diff(agent) != 0) | (begins[1:] - ends[:-1] > _BRIDGED_MINUTES)
    firsts = np.flatnonzero(is_first)
    own_share = np.add.reduceat(is_own.astype(np.float64), firsts) / np.diff(firsts, append=len(agent))
    return Spells(agent[firsts], begins[firsts], np.maximum.reduceat(ends, firsts), own_share)


def _stints(activity: Activity) -> Spells:
    """The same for tickets and quiet lines, which show no breaks: a person works their whole shift."""
    stints = activity.stints
    # A shift that is longer than a working day is shared, so each person gets the part around their work.
    first, last, minutes = stints.first_seen, stints.last_seen, stints.ends - stints.begins
    span = np.maximum((last - first) * (1 + 2 / np.maximum(stints.sightings - 1, 1)), _USUAL_STINT_MINUTES)
    span = np.where(minutes > _LONGEST_STINT_MINUTES, np.minimum(span, minutes), minutes)
    begins = np.clip((first + last - span) / 2, stints.begins, stints.ends - span)
    return Spells(stints.agent, begins, begins + span, shares_of_team(activity))


def shares_of_team(activity: Activity) -> Floats:
    """By stint, from that person's last weeks. One day's share would make a quiet day look unstaffed."""
    stints, inside = activity.stints, activity.stint >= 0
    # People divide their time by the work, and one team's requests may take far longer than another's.
    gaps = activity.gaps()
    own, other = (
        np.bincount(activity.stint[inside], rows[inside], len(stints.agent)) * _mean(gaps[rows])
        for rows in (activity.is_own, ~activity.is_own)
    )
    busy = own + other
    full = np.full(len(busy), _FULL_STINT * np.median(busy[busy > 0]) if busy.any() else 1)
    shares = np.zeros(len(busy))
    order = np.lexsort((stints.begins, stints.agent))
    for rows in filter(len, np.split(order, np.flatnonzero(np.diff(stints.agent[order])) + 1)):
        recency = 2 ** (stints.begins[rows] / WEEK_MINUTES)
        ours, theirs, least = (np.cumsum(recency * minutes[rows]) for minutes in (own, busy, full))
        # A day on which somebody hardly shows, as when they only end yesterday's request, counts in part.
        seen = stints.sightings[rows]
        shares[rows] = (
            ours / np.maximum(theirs, least) * np.minimum(seen / (_FULL_STINT * np.median(seen)), 1)
        )
    return shares


def _mean(gaps: Floats) -> float:
    return float(gaps[gaps > 0].sum() + 1) / float(np.isfinite(gaps).sum() + 1)


def _skills(record: Record, system: ServiceSystem) -> Ints:
    """By person. On a ladder it is the highest complexity that they handled, or the top one if unknown."""
    handled = record.agent != NOBODY
    skill = np.zeros(max(record.agent.max(initial=0), record.elsewhere.agent.max(initial=0)) + 1, np.int64)
    complexity = record.history.complexity
    if not system.routing.is_ladder:
        recency = 2 ** ((record.opened[handled] - record.known_until) / WEEK_MINUTES / _SHARE_WEEKS)
        shape = len(skill), len(system.queues)
        counts = tally(shape, record.agent[handled], complexity[handled], weights=recency)
        return skills_of(counts, system.routing.can_take)
    np.maximum.at(skill, record.agent[handled], complexity[handled])
    return skill if (complexity >= 0).any() else np.full(len(skill), len(system.skills) - 1)


def duty_by_step(system: ServiceSystem) -> Floats:
    return _by_step(system.duty())


def _by_step(by_minute: Floats | Bools) -> Floats:
    return np.asarray(by_minute.reshape(len(by_minute), -1, STEP_MINUTES).mean(axis=2))
