"""Notices a log whose past has changed since the last plan: cut short, doubled, or in another unit.

The past does not change, so each week that the last plan saw should still have its requests and efforts.
The oldest weeks may go, as they do from an export of the last so many days, and the newest may still fill up.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np

from sasoc_engine.demand.history import History
from sasoc_engine.demand.model import DemandModel, HistoryWeek
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.system import WEEK_MINUTES
from sasoc_flows.errors import SasocError
from sasoc_flows.inputs.fitting.fit import history_of
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.store.history import SeenHistory
from sasoc_flows.wording import message
from sasoc_schemas.config import Config

_WEEK = timedelta(weeks=1)
_MONTH = timedelta(weeks=5)  # an export of whole months swings in length by less than this
_RECENT_WEEKS = 4  # which weigh most in the forecast
_LEAST_CHANGED = 5  # requests; a few are always merged, cancelled or moved to another team
_WHOLLY_SEEN = 0.98  # of a week; with less, the last plan knew that there was more to come
_STILL_TO_COME = 0.4  # of the newest week's requests and effort, and half as much with each week of age
_OTHER_UNIT = 2  # the factor on effort that counts where only its overall mean was stored

# Shares of the requests.
_CLEAR_CHANGE = 0.1
_CLEAR_RECENT_CHANGE = 0.2  # more, as the newest tickets are still being moved between teams
_NOTABLE_CHANGE = 0.03  # not counting the newest week, for the same reason
_SLIGHT_CHANGE = 0.01

_CLEAR_SHORTENING = 0.4
_MOVED_FORECAST = 0.05


class ChangedHistoryError(SasocError):
    """The log's past has clearly changed. The system fails, and keeps its last plan."""


@dataclass(frozen=True)
class HistoryChange:
    """How the log departs from what the last plan saw."""

    # A clear change fails the system, and a notable one needs attention. So does a slight one, if the
    # forecast has moved the same way.
    size: Literal["clear", "notable", "slight"]
    finding: Finding
    seen: SeenHistory
    is_rise: bool = False

    def refuse_if_clear(self) -> None:
        if self.size == "clear":
            raise ChangedHistoryError(message(self.finding))

    def concerns(self, demand: DemandModel) -> list[Finding]:
        if self.size != "slight":
            return [found("partial_log", "attention", cause=self.finding)]
        pairs = (
            (demand.weekly_requests, self.seen.weekly_requests),
            (demand.load().sum(), self.seen.work_hours),
        )
        sign = 1 if self.is_rise else -1
        move = max((sign * (now / before - 1) for now, before in pairs if before), default=0)
        if move < _MOVED_FORECAST:
            return []
        moved = found("moved_forecast", value=sign * move, cause=self.finding)
        return [found("partial_log", "attention", cause=moved)]


@dataclass(frozen=True)
class _Week:
    before: HistoryWeek  # as the last plan saw it
    requests: int
    typical_effort_minutes: float | None
    still_to_come: float  # the share that may ordinarily have been logged since

    @property
    def monday(self) -> date:
        return self.before.week_start


class _Departure(NamedTuple):
    """One way in which some weeks differ from what was seen."""

    changed: float  # requests, beyond what is ordinary
    out_of: float
    finding: Finding
    is_rise: bool


def compare_history(
    config: Config, name: str, log: Log, as_of: date, seen: SeenHistory
) -> HistoryChange | None:
    """None where the log still has what the last plan saw, or has only rolled on and filled up."""
    first = as_of - config.history_weeks * _WEEK
    history = history_of(config, name, log, first, as_of)
    weeks = _shared_weeks(history, first, as_of, seen)
    if not weeks:
        return None
    kept_from = _first_kept_day(weeks, log.first_seen.date())
    kept = [week for week in weeks if week.monday >= kept_from]
    whole = kept[1:] or kept  # a rolling export begins in mid-week

    clear = _departure(whole, _CLEAR_CHANGE) or _departure(whole[-_RECENT_WEEKS:], _CLEAR_RECENT_CHANGE)
    if clear:
        return HistoryChange("clear", clear.finding, seen)
    if finding := _other_unit(history, whole, seen):
        return HistoryChange("clear", finding, seen)

    length_before = min(seen.as_of, as_of) - weeks[0].monday
    length = as_of - kept_from
    shortened = found("shortened_log", value=length.days // 7, bound=length_before.days // 7, first=kept_from)
    if length_before - length > max(_MONTH, _CLEAR_SHORTENING * length_before):
        return HistoryChange("clear", shortened, seen)
    if notable := _departure(whole[:-1], _NOTABLE_CHANGE):
        return HistoryChange("notable", notable.finding, seen)
    if length_before - length > _WEEK:
        return HistoryChange("slight", shortened, seen)
    if slight := _departure(whole, _SLIGHT_CHANGE):
        return HistoryChange("slight", slight.finding, seen, slight.is_rise)
    return None


def _shared_weeks(history: History, first: date, as_of: date, seen: SeenHistory) -> list[_Week]:
    """The weeks that the last plan saw and that this one looks at too, oldest first."""
    counts = history.counts().sum(axis=1)
    _, typical_minutes = history.typical_efforts()
    seen_until = min(seen.as_of, seen.weeks[-1].week_start + _WEEK)
    weeks = []
    for before in seen.weeks:
        monday = before.week_start
        if before.requests and first <= monday and min(monday + _WEEK, seen.as_of) <= as_of:
            index = (monday - history.start) // _WEEK
            age = max(0, (seen_until - monday) / _WEEK - 1)
            weeks.append(_Week(before, int(counts[index]), typical_minutes[index], _STILL_TO_COME / 2**age))
    return weeks


def _first_kept_day(weeks: Sequence[_Week], log_starts: date) -> date:
    """Where a rolling export would begin. A few older requests may linger, such as those still open."""
    for week in weeks:
        if 2 * week.requests >= week.before.requests:
            return week.monday
    # Either the export has rolled past all these weeks, or each of them has lost most of its requests.
    return log_starts if log_starts > weeks[-1].monday else weeks[0].monday


def _departure(weeks: Sequence[_Week], least_share: float) -> _Departure | None:
    """The first way in which at least that share of these weeks' requests has changed."""
    ways: tuple[Callable[[Sequence[_Week]], _Departure | None], ...] = (_loss, _gain, _other_effort)
    for way in ways if weeks else ():
        departure = way(weeks)
        if departure and departure.changed >= max(_LEAST_CHANGED, least_share * departure.out_of):
            return departure
    return None


def _loss(weeks: Sequence[_Week]) -> _Departure:
    before = sum(week.before.requests for week in weeks)
    lost = sum(max(0, week.before.requests - week.requests) for week in weeks)
    finding = found("lost_requests", value=lost, bound=before, weeks=len(weeks), first=weeks[0].monday)
    return _Departure(lost, before, finding, is_rise=False)


def _gain(weeks: Sequence[_Week]) -> _Departure | None:
    """It is a share of today's requests, so that mending a loss is never graver than the loss was."""
    weeks = [week for week in weeks if week.before.observed_share >= _WHOLLY_SEEN]
    if not weeks:
        return None
    before = sum(week.before.requests for week in weeks)
    gained = sum(max(0, week.requests - week.before.requests) for week in weeks)
    unusual = sum(max(0, week.requests * (1 - week.still_to_come) - week.before.requests) for week in weeks)
    finding = found("gained_requests", value=gained, bound=before, weeks=len(weeks), first=weeks[0].monday)
    return _Departure(unusual, before + gained, finding, is_rise=True)


def _other_effort(weeks: Sequence[_Week]) -> _Departure | None:
    """A week whose typical effort has halved or doubled counts as if half of its requests had changed."""
    weeks = [week for week in weeks if week.before.recorded_efforts and week.requests]
    if not weeks:
        return None
    efforts = np.array([week.before.recorded_efforts for week in weeks])
    before = np.array([week.before.typical_effort_minutes for week in weeks])
    now = np.array([week.typical_effort_minutes or 0 for week in weeks])
    # The typical effort of a few requests moves by chance when others join them.
    ordinary = np.array([week.still_to_come for week in weeks]) + 1 / np.sqrt(efforts)
    changed = efforts * (abs(now - before) / np.maximum(now, before) - ordinary).clip(min=0)
    if not changed.any():
        return None
    value, bound = (float(np.average(minutes, weights=changed)) for minutes in (now, before))
    first = weeks[int(np.flatnonzero(changed)[0])].monday
    finding = found("changed_effort", value=value, bound=bound, first=first)
    return _Departure(float(changed.sum()), float(efforts.sum()), finding, is_rise=value > bound)


def _other_unit(history: History, weeks: Sequence[_Week], seen: SeenHistory) -> Finding | None:
    """Plans of earlier releases stored no effort by week, so only a gross change in its mean can show."""
    if not (weeks and seen.mean_effort_minutes) or any(week.recorded_efforts for week in seen.weeks):
        return None
    shared = [(week.monday - history.start) // _WEEK for week in weeks]
    minutes = history.effort_minutes[np.isin(history.minute // WEEK_MINUTES, shared)]
    minutes = minutes[minutes > 0]
    mean = float(minutes.mean()) if len(minutes) else 0.0
    # A few very long efforts could raise the mean, so a rise must show in the geometric mean.
    typical = math.exp(np.log(minutes).mean()) if len(minutes) else 0.0
    if mean > seen.mean_effort_minutes / _OTHER_UNIT and typical < seen.mean_effort_minutes * _OTHER_UNIT:
        return None
    return found("changed_effort", value=mean, bound=seen.mean_effort_minutes, first=weeks[0].monday)
