"""Writes what the desk is taken to be: its teams, shifts, SLAs, holidays and assumed effort."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sasoc_engine.model.system import DAYS, Floats
from sasoc_flows.inputs.draft.breaks import SeenBreaks, write_with_breaks
from sasoc_flows.inputs.draft.days_off import HolidayChoice, year_end_lull
from sasoc_flows.inputs.draft.desk import LEAST_WEEKLY_REQUESTS, WHOLE_DESK, Desk
from sasoc_flows.inputs.draft.effort import EffortChoice
from sasoc_flows.inputs.draft.mappings import headers_of
from sasoc_flows.inputs.draft.queues import write_skill_sets
from sasoc_flows.inputs.draft.shifts import Proposal, propose_phone_shifts, propose_shifts
from sasoc_flows.inputs.draft.survey import Survey
from sasoc_flows.inputs.draft.toml import Document
from sasoc_flows.inputs.draft.trials import ANSWER_SECONDS
from sasoc_flows.inputs.ingest.columns.words import says
from sasoc_flows.text.formatting import counted
from sasoc_schemas.config.logs import Work
from sasoc_schemas.spelling import listing, quote

_CALENDAR = "open"
_HOURS_AROUND_THE_CLOCK = (4, 8, 24, 48, 72)
_BUSINESS_HOURS = (4, 8, 16, 24, 40)
_ANSWER_TARGET = 0.8
_LONGEST_MEAN_MINUTES = {"calls": 20, "chats": 45}  # of work that a customer would wait on the line for


def _live_work(found: Survey, effort: EffortChoice) -> Work | None:
    """Calls or chats, if somebody waits on the line: the log speaks of those, and the work is short."""
    if found.settings.known and found.work != "tickets":
        return found.work
    work: Work = "chats" if found.work == "chats" else "calls"
    has_signs = found.work != "tickets" or bool(found.columns.get("outcome"))
    # Some ticket systems say "call" for a ticket, so that word counts only beside a recorded effort.
    has_signs |= effort.is_read and any(
        says(r"\bcall", names[-1]) for names in headers_of(found.columns.get("id"))
    )
    # A log with waits is a queue's, even if its effort is misread.
    has_waits = found.work != "tickets" and any(map(found.columns.get, ("wait", "answered", "outcome")))
    return work if has_waits or (has_signs and effort.mean_minutes <= _LONGEST_MEAN_MINUTES[work]) else None


@dataclass
class Seen:
    """What the log shows of one system's people."""

    by_hour: Floats | None = None  # of the week, how many are at work
    breaks: SeenBreaks | None = None
    by_day: bool = False  # they differ by weekday
    speeds: tuple[float, ...] | None = None  # with one, two and more chats open


def write_systems(
    file: Document,
    found: Survey,
    desk: Desk,
    effort: EffortChoice,
    holidays: HolidayChoice | None,
    estimates: Mapping[str, float],
    seen: Mapping[str, Seen],
) -> None:
    """`estimates` holds the mean effort, in minutes, of each system whose log tells it."""
    live = _live_work(found, effort)
    arriving = (propose_phone_shifts if live else propose_shifts)(desk.hourly_demand, desk.worked_days)
    teams = {name: seen.get(name, Seen()) for name in desk.teams or [WHOLE_DESK]}
    proposals = {name: arriving if live else _as_worked(one, arriving) for name, one in teams.items()}
    proposal = max(proposals.values(), key=list(proposals.values()).count)
    priorities = desk.priorities or ["all"]
    file.table("defaults")
    if len(priorities) > 1:
        file.guess("priorities", f"Most urgent first: {listing(priorities)}.")
    file.set("priorities", priorities)
    if desk.skills:
        file.guess(
            "skills", f"Lowest first, and all at the same cost (see skill_cost): {listing(desk.skills)}."
        )
    file.set("skills", desk.skills or ["agent"])
    if desk.has_hours:
        hours = "requests arrive" if proposal is arriving else "people work today"
        file.guess("shifts", f"They cover the hours in which {hours}. Put in those that you can roster.")
    else:
        file.guess("shifts", "Daily totals show no hours, so these only stand in for shifts.")
    _write_shifts(file, proposal.shifts, next(iter(teams.values())) if len(teams) == 1 else Seen(), "people")
    if desk.has_hours:
        _write_open(file, proposal.opening_hours, live)
    if live:
        _write_answer_times(file, priorities, live)
    else:
        _write_resolution_times(file, priorities, effort, _CALENDAR if proposal.closes else None)
    place = None
    if holidays:
        file.guess("holidays", holidays.reason)
        place = holidays.place if len(holidays.place) > 1 else holidays.place.get("country")
    if place:
        file.set("holidays", place)
    if lull := year_end_lull(desk.daily.iloc[-desk.days :]):
        file.guess("exclude_dates", "The days around Christmas were quiet, and tell nothing of later weeks.")
        file.set("exclude_dates", lull)
    assumes_effort = bool(effort.why_assumed and not estimates)
    if estimates:
        _note_estimates(file, effort, estimates)
    elif effort.why_assumed:
        _write_assumed_effort(file, desk.skills, effort, effort.why_assumed)
    if not live:
        _ask_for_other_duties(file)
    days_off = place if holidays and holidays.closes else None
    if proposal.closes and not live:
        _write_calendar(file, _CALENDAR, proposal, days_off)

    for name, team in teams.items():
        file.table("systems", name, remark=_volume(desk, desk.teams[name]) if desk.teams else "")
        own, sets = proposals[name], desk.skill_sets.get(name)
        if sets:
            write_skill_sets(file, sets, f"the people of {quote(name)}")
        if live == "chats":
            _write_concurrency(file, team.speeds)
        if len(teams) > 1 and (own != proposal or team.breaks or team.by_day):
            _write_shifts(file, own.shifts, team, f"the people of {quote(name)}")
        kinds = sets.queues if sets else desk.skills
        if estimates and name not in estimates:
            _write_assumed_effort(file, kinds, effort, f"The log cannot tell the effort of {quote(name)}")
        elif sets and assumes_effort:
            _write_assumed_effort(file, kinds, effort, effort.why_assumed or "")
        if not own.shares_clock_with(proposal):
            calendar = f"{_CALENDAR} {name}"[:200] if own.closes else None
            _write_resolution_times(file, priorities, effort, calendar, f" for {quote(name)}")
            if calendar:
                _write_calendar(file, calendar, own, days_off)
    _write_other_teams(file, desk)


def _as_worked(seen: Seen, arriving: Proposal) -> Proposal:
    """Tickets wait for their team. Resolutions that spread wider than arrivals may be the customers' own."""
    if seen.by_hour is None:
        return arriving
    worked = propose_shifts(seen.by_hour, seen.by_hour.reshape(7, 24).sum(axis=1) > 0)
    return worked if len(worked.hours_of_week) < len(arriving.hours_of_week) else arriving


def _write_concurrency(file: Document, speeds: tuple[float, ...] | None) -> None:
    meaning = "an agent's total speed with one, two and more chats open"
    if speeds:
        file.guess("concurrency", f"Estimated from the chats that overlap: {meaning}.")
        file.set("concurrency", [round(speed, 2) for speed in speeds])
    else:
        file.guess(
            "concurrency", f"Each agent is planned for one chat at a time. Otherwise put in {meaning}."
        )
        file.suggest("concurrency", [1, 1.7, 2.5])


def _write_calendar(file: Document, name: str, proposal: Proposal, days_off: object) -> None:
    file.table("calendars", name)
    file.set("hours", proposal.opening_hours)
    if days_off:
        file.set("holidays", days_off)


def _write_shifts(file: Document, shifts: Sequence[dict[str, Any]], seen: Seen, who: str) -> None:
    if seen.by_day:
        file.guess(
            "by_day",
            f"The log shows that {who} differ by weekday, so each day gets a headcount of its own. "
            "Remove it from a shift that has the same people all week.",
        )
        shifts = [one if one["days"] in DAYS else one | {"by_day": True} for one in shifts]
    if seen.breaks:
        write_with_breaks(file, shifts, seen.breaks, who)
    else:
        file.set("shifts", shifts)


def _write_open(file: Document, hours: list[dict[str, str]], live: Work | None) -> None:
    if live:
        file.guess(
            "open",
            f"Somebody must answer {live} in all the hours of these shifts. Put in your opening hours.",
        )
        file.set("open", hours)
    else:
        file.guess(
            "open",
            "Tickets can wait, so a plan may leave a shift empty. Put in any hours that need somebody.",
        )
        file.suggest("open", hours)


def _write_answer_times(file: Document, priorities: list[str], work: Work) -> None:
    seconds = ANSWER_SECONDS[work]
    file.guess(
        "slas",
        f"{_ANSWER_TARGET:.0%} of {work} are to be answered within {seconds} seconds, as is common. "
        "Put in your own service level.",
    )
    terms = {"target": _ANSWER_TARGET, "within": f"{seconds}s", "measure": "response"}
    file.set("slas", [{"priority": priority, **terms} for priority in priorities])


def _write_resolution_times(
    file: Document, priorities: list[str], effort: EffortChoice, calendar: str | None, whose: str = ""
) -> None:
    clock = "while a shift is open" if calendar else "around the clock"
    file.guess("slas", f"Common resolution times{whose}, counted {clock}. Put in your contracts' terms.")
    ladder = (_BUSINESS_HOURS if calendar else _HOURS_AROUND_THE_CLOCK)[len(priorities) == 1 :]
    # No staffing can finish a request faster than its own effort.
    least = math.ceil(effort.longest_minutes * 1.5 / 60)
    slas = [
        {
            "priority": priority,
            "target": 0.95 if rank < min(2, len(priorities) - 1) else 0.9,
            "within": f"{max(ladder[min(rank, len(ladder) - 1)], least)}h",
            **({"clock": calendar} if calendar else {}),
        }
        for rank, priority in enumerate(priorities)
    ]
    file.set("slas", slas)


def _ask_for_other_duties(file: Document) -> None:
    file.guess(
        "time_on_queue",
        "How much of a shift is for these requests, after projects and meetings? The log seldom shows it, "
        "so all of it is assumed. Put in your share.",
    )
    file.suggest("time_on_queue", 0.7)


def _note_estimates(file: Document, effort: EffortChoice, estimates: Mapping[str, float]) -> None:
    means = ", ".join(f"{minutes:,.1f} minutes for {quote(name)}" for name, minutes in estimates.items())
    file.guess(
        "estimated effort",
        f"{effort.why_assumed}. Each run estimates the effort from who resolved what and when, which beats a "
        f"guess: now {means}. If you have measured it, set assumed_effort.",
    )


def _write_assumed_effort(file: Document, kinds: Sequence[str], effort: EffortChoice, reason: str) -> None:
    minutes = f"{effort.mean_minutes:.3g}" if effort.mean_minutes < 100 else f"{effort.mean_minutes:.0f}"
    file.guess(
        "assumed_effort",
        f"{reason}. {minutes} minutes of work a request are assumed. "
        "The staffing grows in step with this number: measure it before you hire.",
    )
    skills = kinds or ["agent"]
    file.set(
        "assumed_effort", [{"complexity": skill, "mean": f"{minutes}m", "sigma": 0.6} for skill in skills]
    )


def _volume(desk: Desk, requests: float) -> str:
    if desk.is_short:
        return f"{requests:,.0f} requests in {counted(desk.days, 'day')}, too few days for a weekly figure"
    return f"{requests:,.0f} requests in an average week"


def _write_other_teams(file: Document, desk: Desk) -> None:
    if desk.left_out:
        others = listing(desk.other_teams, most=5) or "no team"
        requests = f"are {desk.left_out:,.0f} requests" if desk.left_out >= 1.5 else "are under two requests"
        file.guess(
            "systems",
            f"The largest teams are planned. Left out {requests}"
            f"{'' if desk.is_short else ' a week'}, of {others}. Add a table for each team that you want.",
        )
    elif desk.other_teams:
        file.guess(
            "systems", f"No team has {LEAST_WEEKLY_REQUESTS} requests a week, so all are planned as one."
        )
