"""The year ahead: volume, people and hires."""

from datetime import date

from sasoc_engine.decisions.outlook.notes import notes_on
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.text.formatting import (
    counted,
    listed,
    money,
)
from sasoc_flows.wording.words import Words, wording, words


@wording
def outlook_volume(
    value: float, week: date, band: tuple[float, float], at_first: float | None, first_is_ordinary: bool
) -> Words:
    first = "the planned week" if first_is_ordinary else "the planned week if it had no holiday"
    against = "" if at_first is None else f", against {at_first:,.0f} in {first}"
    return Words(
        f"Expect {value:,.0f} requests in the week of {week} ({band[0]:,.0f} to {band[1]:,.0f}, four times "
        f"in five){against}."
    )


@wording
def season(value: float, week: date) -> Words:
    return Words(
        "The history shows a yearly season.",
        f"The busiest week is that of {week}, with {value:,.0f} requests.",
    )


@wording
def outlook_people(value: float, at_first: int, week: date, in_holiday_week: int | None) -> Words:
    people = counted(at_first, "person", "people")
    apart = (
        ""
        if in_holiday_week is None
        else f"The planned week is no ordinary one, and takes {in_holiday_week:,}."
    )
    if value == at_first:
        return Words(f"That takes {people} {'in an ordinary week' if apart else 'throughout'}.", apart)
    return Words(f"That takes {people} at first, and {value:,.0f} in the week of {week}.", apart)


@wording
def outlook_limited(value: float, start: date, weeks: int) -> Words:
    return Words(
        f"The limits on workers allow too few in {counted(weeks, 'week')}, first in that of {start}.",
        f"The need is then up to {counted(int(value), 'person', 'people')}, and the outlook shows the need.",
        "Raise `max_workers` or `limits`, or the weekly plans will fall short.",
    )


@wording
def short_shifts(value: float, bound: float, full_time: float) -> Words:
    return Words(
        f"Each place on a short shift counts as a person, so these people average {value:.0f} hours of a "
        f"contract's {bound:g}.",
        f"The budget pays for those hours alone, and the need at first is {full_time:,.1f} full-time "
        "equivalents. If yours work several shifts, fewer need to be hired, and less overtime is due.",
    )


@wording
def hires(
    value: float,
    weeks: int,
    by_skill: dict[str, int],
    wages: float,
    currency: str | None,
    first: tuple[int, date, date],
) -> Words:
    people, recruit_by, start = first
    recruit = f"Recruit {people:,} by {recruit_by}, to start on {start}"
    if not value:
        return Words(f"{recruit}, after these weeks.")
    skills = listed([f"{count:,} {skill}" for skill, count in by_skill.items() if count])
    return Words(
        f"{recruit}.",
        f"Over {counted(weeks, 'week')}, hire {counted(int(value), 'person', 'people')} ({skills}), whose "
        f"plain wages come to {money(wages, currency=currency)}.",
    )


@wording
def no_hires() -> Words:
    return Words("Nobody new has to start in these weeks.")


@wording
def no_hire_in_time(value: float, start: date, weeks: int) -> Words:
    return Words(
        f"From {start} it is short of up to {counted(int(value), 'person', 'people')}, sooner than a hire "
        "could help.",
        f"It takes {counted(weeks, 'week')} to recruit and train one.",
    )


@wording
def overtime(value: float, weeks: int, start: date, most: float) -> Words:
    return Words(
        f"From {start} it needs overtime, up to {most:,.0f} hours a week, as it is too late to hire.",
        f"Over {counted(weeks, 'week')}, {value:,.0f} hours would bridge the gap.",
    )


@wording
def chance_short(value: float, month: date, is_late: bool) -> Words:
    return Words(
        f"If this plan is never revised, the chance of being short of people is highest in {month:%B %Y}, "
        f"at {value:.0%}{', once the hires are trained' if is_late else ''}."
    )


@wording
def too_short_for_season(value: float) -> Words:
    return Words(
        f"The history of {value:.0f} weeks is too short to show a yearly season, so the outlook has none and "
        "its band is wide.",
        remedy="Add older exports, or state what you know in `known_changes`.",
    )


@wording
def stale_outlook(value: float) -> Words:
    return Words(
        f"The history ends {counted(int(value), 'week')} before the as-of date.", remedy="Add a newer export."
    )


@wording
def outlook_gaps(value: float) -> Words:
    return Words(f"The outlook leaves out {counted(int(value), 'day')} on which the log is all but empty.")


@wording
def outlook_unmet(value: float) -> Words:
    return Words(
        f"From about {value:,.0f} requests a week, no staffing was found that meets everything, so the "
        "people shown do not either.",
        remedy="`sasoc run --volume-factor` shows why.",
    )


@wording
def outlook_effort(source: str) -> Words:
    return Words(f"The effort of a request is {source}, not recorded, and the people rest on it.")


@wording
def change_in_planned_week(start: date) -> Words:
    return Words(
        f"The change on {start} comes on top of the stated volume factor.",
        remedy="If it and `volume_factor` are one change, it counts twice.",
    )


@wording
def change_too_large(value: float, bound: float, start: date) -> Words:
    return Words(
        f"The change on {start}, of {value:+,.0f} requests a week, is more than the {bound:,.0f} that the "
        "log has in all.",
        remedy="Check its `weekly_requests` and `start`.",
    )


@wording
def forecasts_apart(value: float, bound: float) -> Words:
    return Words(
        "The planned week is the weekly plan's, which follows the last weeks. The longer history, which "
        f"the later weeks follow, would move it by {value / bound - 1:+.0%}."
    )


@wording
def outlook_not_refreshed(error: str) -> Words:
    return Words("The outlook was not refreshed.", "The week's plan is not affected.", _sentence(error))


@wording
def outlook_not_drawn(error: str) -> Words:
    return Words(
        "The outlook was not refreshed in this report, as it could not be drawn.",
        "It is in the database, and the week's plan is not affected.",
        _sentence(error),
    )


def _sentence(error: str) -> str:
    return f"The cause: {error.rstrip('.: ')}."


def notes_and_warnings(outlook: Outlook) -> tuple[list[str], list[str]]:
    findings = notes_on(outlook)
    notes = [words(finding).message for finding in findings if not finding.is_warning]
    return notes, [words(finding).message for finding in findings if finding.is_warning]
