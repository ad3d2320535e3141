"""Writes what the desk is taken to be: its teams, shifts, SLAs, holidays and assumed effort."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sasoc_engine.model.system import DAYS
from sasoc_flows.inputs.draft.breaks import SeenBreaks, write_with_breaks
from sasoc_flows.inputs.draft.days_off import HolidayChoice, year_end_lull
from sasoc_flows.inputs.draft.desk import LEAST_WEEKLY_REQUESTS, WHOLE_DESK, Desk
from sasoc_flows.inputs.draft.effort import EffortChoice
from sasoc_flows.inputs.draft.mappings import headers_of
from sasoc_flows.inputs.draft.shifts import propose_phone_shifts, propose_shifts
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


def write_systems(
    file: Document,
    found: Survey,
    desk: Desk,
    effort: EffortChoice,
    holidays: HolidayChoice | None,
    estimates: Mapping[str, float],
    breaks: Mapping[str, SeenBreaks],
    by_day: Collection[str],
) -> None:
    """`estimates` holds the mean effort, in minutes, of each system whose log tells it.

    The people of the systems in `by_day` differ by weekday.
    """
    live = _live_work(found, effort)
    proposal = (propose_phone_shifts if live else propose_shifts)(desk.hourly_demand, desk.worked_days)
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
        file.guess(
            "shifts", "They cover the hours in which requests arrive. Put in those that you can roster."
        )
    else:
        file.guess("shifts", "Daily totals show no hours, so these only stand in for shifts.")
    if len(desk.teams) <= 1:
        _write_shifts(file, proposal.shifts, next(iter(breaks.values()), None), bool(by_day), "people")
    else:
        file.set("shifts", proposal.shifts)
    if desk.has_hours:
        _write_open(file, proposal.opening_hours, live)
    has_calendar = proposal.closes and not live
    if live:
        _write_answer_times(file, priorities, live)
    else:
        _write_resolution_times(file, priorities, effort, has_calendar)
    place = None
    if holidays:
        file.guess("holidays", holidays.reason)
        place = holidays.place if len(holidays.place) > 1 else holidays.place.get("country")
    if place:
        file.set("holidays", place)
    if lull := year_end_lull(desk.daily.iloc[-desk.days :]):
        file.guess("exclude_dates", "The days around Christmas were quiet, and tell nothing of later weeks.")
        file.set("exclude_dates", lull)
    if estimates:
        _note_estimates(file, effort, estimates)
    elif effort.why_assumed:
        _write_assumed_effort(file, desk, effort, effort.why_assumed)
    if not live:
        _ask_for_other_duties(file)
    if has_calendar:
        file.table("calendars", _CALENDAR)
        file.set("hours", proposal.opening_hours)
        if place and holidays and holidays.closes:
            file.set("holidays", place)
    _write_teams(file, desk, effort, estimates, proposal.shifts, breaks, by_day)


def _write_shifts(
    file: Document, shifts: Sequence[dict[str, Any]], seen: SeenBreaks | None, by_day: bool, who: str
) -> None:
    if by_day:
        file.guess(
            "by_day",
            f"The log shows that {who} differ by weekday, so each day gets a headcount of its own. "
            "Remove it from a shift that has the same people all week.",
        )
        shifts = [one if one["days"] in DAYS else one | {"by_day": True} for one in shifts]
    if seen:
        write_with_breaks(file, shifts, seen, who)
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
    at_once = " Each agent is planned for one chat at a time." if work == "chats" else ""
    file.guess(
        "slas",
        f"{_ANSWER_TARGET:.0%} of {work} are to be answered within {seconds} seconds, as is common. "
        f"Put in your own service level.{at_once}",
    )
    terms = {"target": _ANSWER_TARGET, "within": f"{seconds}s", "measure": "response"}
    file.set("slas", [{"priority": priority, **terms} for priority in priorities])


def _write_resolution_times(
    file: Document, priorities: list[str], effort: EffortChoice, closes: bool
) -> None:
    clock = "while a shift is open" if closes else "around the clock"
    file.guess("slas", f"Common resolution times, counted {clock}. Put in your contracts' terms.")
    ladder = (_BUSINESS_HOURS if closes else _HOURS_AROUND_THE_CLOCK)[len(priorities) == 1 :]
    # No staffing can finish a request faster than its own effort.
    least = math.ceil(effort.longest_minutes * 1.5 / 60)
    slas = [
        {
            "priority": priority,
            "target": 0.95 if rank < min(2, len(priorities) - 1) else 0.9,
            "within": f"{max(ladder[min(rank, len(ladder) - 1)], least)}h",
            **({"clock": _CALENDAR} if closes else {}),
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


def _write_assumed_effort(file: Document, desk: Desk, effort: EffortChoice, reason: str) -> None:
    minutes = f"{effort.mean_minutes:.3g}" if effort.mean_minutes < 100 else f"{effort.mean_minutes:.0f}"
    file.guess(
        "assumed_effort",
        f"{reason}. {minutes} minutes of work a request are assumed. "
        "The staffing grows in step with this number: measure it before you hire.",
    )
    skills = desk.skills or ["agent"]
    file.set(
        "assumed_effort", [{"complexity": skill, "mean": f"{minutes}m", "sigma": 0.6} for skill in skills]
    )


def _write_teams(
    file: Document,
    desk: Desk,
    effort: EffortChoice,
    estimates: Mapping[str, float],
    shifts: list[dict[str, str]],
    breaks: Mapping[str, SeenBreaks],
    by_day: Collection[str],
) -> None:
    for team, weekly in desk.teams.items():
        volume = f"{weekly:,.0f} requests in an average week"
        if desk.is_short:
            volume = (
                f"{weekly:,.0f} requests in {counted(desk.days, 'day')}, too few days for a weekly figure"
            )
        file.table("systems", team, remark=volume)
        if (team in breaks or team in by_day) and len(desk.teams) > 1:
            file.comment("These shifts stand in place of those under [defaults].")
            _write_shifts(file, shifts, breaks.get(team), team in by_day, f"the people of {quote(team)}")
        if estimates and team not in estimates:
            _write_assumed_effort(file, desk, effort, f"The log cannot tell the effort of {quote(team)}")
    if not desk.teams:
        file.table("systems", WHOLE_DESK)
    if desk.left_out:
        others = listing(desk.other_teams, most=5) or "no team"
        file.guess(
            "systems",
            f"The largest teams are planned. Left out are {desk.left_out:,.0f} requests"
            f"{'' if desk.is_short else ' a week'}, of {others}. Add a table for each team that you want.",
        )
    elif desk.other_teams:
        file.guess(
            "systems", f"No team has {LEAST_WEEKLY_REQUESTS} requests a week, so all are planned as one."
        )
