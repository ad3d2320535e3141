"""What the requests show of the desk: when the log ends, its teams, customers, priorities and skills."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from sasoc_engine.model.system import WEEK_HOURS, Bools, Floats
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.draft.mappings import headers_of
from sasoc_flows.inputs.draft.queues import SkillSets, skill_sets
from sasoc_flows.inputs.draft.survey import Survey
from sasoc_flows.inputs.draft.urgency import lowest_first, most_urgent_first, tells_urgency
from sasoc_flows.inputs.ingest.columns.words import QUEUE, says
from sasoc_flows.inputs.ingest.rows.merging import Requests
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.traffic import live_days
from sasoc_flows.inputs.ingest.values.efforts import BLANKS
from sasoc_flows.inputs.ingest.values.labels import relabel
from sasoc_flows.inputs.ingest.values.outcome_cells import has_outcome
from sasoc_flows.inputs.ingest.values.people import NOBODY
from sasoc_flows.inputs.ingest.values.times import in_zone
from sasoc_schemas.config import Config
from sasoc_schemas.config.logs import REST
from sasoc_schemas.spelling import fold

WHOLE_DESK = "desk"
LEAST_WEEKLY_REQUESTS = 10
_LEAST_WEEKLY_CALLS = 50  # some four hours of work, for which a queue of its own would be staffed all week
_ODD_SHARE = 0.2  # of the requests; where more lie in hours that came only once, the log is too thin to tell
_ENOUGH_FOR_HOURS = 30  # requests
MOST_TEAMS = 8
_MOST_CUSTOMERS = 10
_MOST_PRIORITIES = 8
_MOST_SKILLS = 5
_MOST_QUEUES = 200
_REGULARLY = 0.25  # of an even share of a queue's requests, for an agent to count as one of its own
_MOSTLY = 0.5
_OFTEN = 0.15  # whoever helps another line at its peaks is worth far more than that share of its calls
_WEEK_DAYS = 7
_STALE = timedelta(days=7)


@dataclass(frozen=True, eq=False)
class Desk:
    as_of: date | None  # for an old export
    requests: Requests  # of the teams, in the history
    days: int  # of the history, from the first real traffic to the last
    daily: "pd.Series[float]"  # requests of all teams on each day of real traffic, older ones too
    teams: dict[str, float]  # requests a week, or in all if it is short; empty where all are planned as one
    pooled: dict[str, str]  # queues that are planned together, and as what
    other_teams: list[str]
    left_out: float  # requests of the other teams and of no team, counted as in `teams`
    team_of: Column
    hourly_demand: Floats  # each team weighs the same, so that a small night team is covered too
    worked_days: Bools  # from Monday: whether work was done on that day in most weeks
    has_hours: bool  # daily totals have none
    customers: dict[str, str]  # renames
    priorities: list[str]
    priority_renames: dict[str, str]
    skills: list[str]
    skill_sets: dict[str, SkillSets]  # by team, where its people differ in the queues that they take

    @property
    def is_short(self) -> bool:
        """Whether the export is too short to tell an average week."""
        return self.days < _WEEK_DAYS


def study(survey: Survey, today: date, most_teams: int) -> Desk:
    wall = _wall_clock(survey.requests, survey.timezone)
    daily = _live_days(wall, _weights(survey.requests) * _is_new(survey.requests))
    end: date = min(daily.index[-1].date() + timedelta(days=1), date(2100, 12, 31))
    start = end - timedelta(weeks=Config.model_fields["history_weeks"].default)
    days = pd.DatetimeIndex(daily.index[daily.index >= pd.Timestamp(start)])
    inside = (wall >= pd.Timestamp(start)) & (wall < pd.Timestamp(end))
    history = survey.requests.take(inside)
    # Each weekday is averaged over the times that it came, so part of a week does not count as a whole.
    times_seen = np.maximum(np.bincount(days.day_of_week, minlength=7), 1)[wall[inside].day_of_week]
    shares = _weights(history) * (wall[inside] >= days[0]) / times_seen
    pooled = _pooled(history, survey, len(days) / _WEEK_DAYS)
    labels = relabel(_labels(history, "system"), pooled, ())
    volumes = dict(zip(labels.texts, np.bincount(labels.codes, shares).tolist(), strict=True))
    weekly = {team: volumes[team] for team in sorted(_named(labels), key=lambda team: -volumes[team])}
    least = 0 if "system" in survey.chosen else LEAST_WEEKLY_REQUESTS
    large = [team for team in weekly if weekly[team] >= least][:most_teams]
    is_planned = labels.map(lambda team: team in large or not large, np.bool_)
    history = history.take(is_planned)
    team_of = labels.take(is_planned) if large else Column.filled(len(history))
    priorities, renames = _priorities(
        _labels(history, "priority"),
        bool(survey.settings.known and survey.settings.known.priorities_count_up),
    )
    has_hours = bool((wall != wall.normalize()).any())
    return Desk(
        as_of=None if today - _STALE <= end <= today + timedelta(days=1) else end,
        requests=history,
        days=len(days),
        daily=daily,
        teams={team: weekly[team] for team in large},
        pooled={queue: team for queue, team in pooled.items() if team in large},
        other_teams=[team for team in weekly if team not in large],
        left_out=float(shares[~is_planned].sum()),
        team_of=team_of,
        hourly_demand=_hourly_demand(history, team_of, survey) if has_hours else np.ones(WEEK_HOURS),
        worked_days=_worked_days(history, survey, days),
        has_hours=has_hours,
        customers=_customers(_labels(history, "customer")),
        priorities=priorities,
        priority_renames=renames,
        skills=_skills(_labels(history, "complexity")),
        skill_sets=dict(_skill_sets(history, team_of, large)),
    )


def _wall_clock(requests: Requests, timezone: str) -> pd.DatetimeIndex:
    return in_zone(requests.time, timezone).tz_localize(None)


def _weights(requests: Requests) -> Floats:
    """How many requests each entry stands for: one, or a total's count."""
    counts = requests.values.get("count")
    return np.ones(len(requests)) if counts is None else np.nan_to_num(counts, nan=1.0).clip(0)


def _is_new(requests: Requests) -> Bools:
    """Which entries are arrivals. Hand-offs go on for days after an export's last request came."""
    left = requests.values.get("left_at")
    return np.ones(len(requests), np.bool_) if left is None else np.roll(np.isnat(left), 1)


def _live_days(wall: pd.DatetimeIndex, weights: Floats) -> "pd.Series[float]":
    daily = pd.Series(weights, index=wall.normalize()).groupby(level=0).sum().asfreq("D", fill_value=0)
    if not daily.any():
        raise InputError("the logs count no request; check the column of counts, or export them again")
    return live_days(daily)


def _pooled(history: Requests, survey: Survey, weeks: float) -> dict[str, str]:
    """The system of each queue that shares its agents with another. Teams of a ticket desk stay apart."""
    is_of_queues = any(says(QUEUE, names[0]) for names in headers_of(survey.columns.get("system")))
    if "agent" not in history.values or not (is_of_queues or survey.work != "tickets"):
        return {}
    labels = _labels(history, "system")
    queues = list(_named(labels))[:_MOST_QUEUES]
    served = history.values["agent"] != NOBODY
    table = pd.crosstab(np.array(labels.texts)[labels.codes[served]], history.values["agent"][served])
    counts = table.reindex(queues, fill_value=0).to_numpy()  # by queue and agent
    sizes = np.maximum(counts.sum(axis=1, keepdims=True), 1)
    is_regular = counts > _REGULARLY * sizes / max(len(table.columns), 1)
    # Row by column: the share of one queue's requests that went to the regular agents of another.
    are_shared = counts @ is_regular.T / sizes > (_MOSTLY if survey.work == "tickets" else _OFTEN)
    # A small queue joins the one in which its agents do most of their work, and so never links two others.
    least = LEAST_WEEKLY_REQUESTS if survey.work == "tickets" else _LEAST_WEEKLY_CALLS
    is_small = sizes[:, 0] < least * weeks
    are_shared[:, is_small] &= is_small[:, np.newaxis]
    hosts = (counts @ (counts / np.maximum(counts.sum(axis=0), 1)).T) * ~is_small
    for queue in np.flatnonzero(is_small & hosts.any(axis=1)):
        are_shared[queue], are_shared[:, queue] = np.arange(len(queues)) == hosts[queue].argmax(), False
    _, pools = connected_components(are_shared, directed=False)
    members = [
        [queue for queue, own in zip(queues, pools, strict=True) if own == pool] for pool in np.unique(pools)
    ]
    return {
        queue: " + ".join(some)[:200] if len(some) <= 3 else f"{some[0][:150]} and {len(some) - 1} more"
        for some in members
        if len(some) > 1
        for queue in some
    }


def _skill_sets(history: Requests, team_of: Column, teams: list[str]) -> Iterator[tuple[str, SkillSets]]:
    """The queues are those of their own column, or else those that were pooled as one team."""
    queues = _labels(history, "queue" if "queue" in history.texts else "system")
    for team in teams or ([WHOLE_DESK] if "queue" in history.texts else []):
        own = team_of.map(lambda name, team=team: name == team or not teams, np.bool_)  # type: ignore[misc]
        if sets := skill_sets(history.take(own), queues.take(own)):
            yield team, sets


def _is_abandoned(history: Requests, survey: Survey) -> Bools:
    return has_outcome(_labels(history, "outcome"), survey.settings, "abandoned")


def _worked_days(history: Requests, survey: Survey, days: pd.DatetimeIndex) -> Bools:
    """A call is work when it is answered. A ticket may come on any day, so its resolution tells."""
    if survey.work == "tickets":
        times = history.values.get("resolved_at", history.time[:0])
    else:
        times = history.time[~_is_abandoned(history, survey) & (_weights(history) > 0)]
    worked = days[days.isin(in_zone(times, survey.timezone).tz_localize(None).normalize())]
    return np.bincount(worked.day_of_week, minlength=7) > np.maximum(
        np.bincount(days.day_of_week, minlength=7) / 2, 1
    )


def _hourly_demand(history: Requests, team_of: Column, survey: Survey) -> Floats:
    wall = _wall_clock(history, survey.timezone)
    weights = _weights(history) * ~history.values.get("placeholder", np.zeros(len(history), np.bool_))
    weights *= np.where(_is_abandoned(history, survey), 1e-3, 1)  # people also call while the desk is closed
    shares = weights / np.maximum(np.bincount(team_of.codes, weights), 1)[team_of.codes]
    week = ((wall.normalize() - wall.min().normalize()).days // _WEEK_DAYS).to_numpy()
    by_week = np.zeros((week.max() + 2, WEEK_HOURS))
    np.add.at(by_week, (week, wall.day_of_week * 24 + wall.hour), shares)
    # In each hour, the busiest week counts as the next busiest, so one odd date opens no hour.
    by_week.sort(axis=0)
    if by_week[-1][by_week[-2] < by_week[-1] / 100].sum() <= _ODD_SHARE * by_week.sum():
        by_week[-1] = by_week[-2]
    days: Floats = by_week.sum(axis=0).reshape(_WEEK_DAYS, 24)
    # A few requests on one date show that the desk is open that day, but not from when to when.
    dates = np.bincount(wall.normalize().unique().day_of_week, minlength=_WEEK_DAYS)
    is_thin = (dates == 1) & (np.bincount(wall.day_of_week, weights, _WEEK_DAYS) < _ENOUGH_FOR_HOURS)
    days[is_thin] = np.outer(days[is_thin].sum(axis=1), days.sum(axis=0) / max(days.sum(), 1e-9))
    return days.ravel()


def _labels(requests: Requests, field: str) -> Column:
    return relabel(requests.texts.get(field) or Column.filled(len(requests)), {}, ())


def _named(labels: Column, blanks: frozenset[str] = BLANKS) -> dict[str, int]:
    """Requests by label, the commonest first, of the labels that can be written as names."""
    return {
        label: count
        for label, count in labels.counts().items()
        if fold(label) not in blanks and fold(label) != REST and len(label) <= 200
    }


def _customers(labels: Column) -> dict[str, str]:
    if len(labels.texts) <= _MOST_CUSTOMERS:
        return {}
    counts = _named(labels, frozenset(["", "?", "-", "other"]))
    large = [name for name in counts if counts[name] >= len(labels.codes) * 0.03][: _MOST_CUSTOMERS - 1]
    return {name: name for name in large} | {REST: "Other"}


def _priorities(labels: Column, counts_up: bool) -> tuple[list[str], dict[str, str]]:
    """Blanks, and stragglers past the most that are kept, count as the commonest priority."""
    counts = _named(labels)
    usual = [label for label in counts if counts[label] > len(labels.codes) / 100 or tells_urgency(label)]
    kept = {label: counts[label] for label in usual[:_MOST_PRIORITIES]}
    if len(kept) < 2 or sum(kept.values()) <= sum(counts.values()) * 0.8:  # no choice, or too many labels
        return [], {}
    order = most_urgent_first(kept, counts_up=counts_up)
    commonest = next(iter(kept))
    rest = [label for label in labels.texts if label not in kept]
    if any(fold(label) not in BLANKS for label in rest):  # a stray cell may hold a name
        return order, {label: label for label in order} | {REST: commonest}
    return order, dict.fromkeys(rest, commonest)


def _skills(labels: Column) -> list[str]:
    counts = _named(labels)
    return (lowest_first(counts) or []) if 2 <= len(counts) <= _MOST_SKILLS else []
