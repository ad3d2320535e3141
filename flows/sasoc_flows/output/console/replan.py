"""The rest of a week for the terminal, and as JSON. Prefect shows the same rows."""

from itertools import groupby

import numpy as np

from sasoc_engine.decisions.replan.rest_of_week import RestOfWeek
from sasoc_flows.answers.replan import Replanned
from sasoc_flows.output.console.score import print_rows
from sasoc_flows.output.console.terminal import console
from sasoc_flows.text.escaping import plain
from sasoc_flows.text.formatting import counted, listed
from sasoc_flows.wording import messages
from sasoc_flows.wording.intervals import of_cover, of_rest, of_shift_change
from sasoc_flows.wording.records import Record, interval_records, moment

_MOST_STRETCHES = 8


def as_json(result: Replanned) -> Record:
    rest = result.rest
    return {
        "system": result.question.system.name,
        "week_start": rest.intervals.week_start,
        "from": result.question.moment,
        "trust": result.desk.trust,
        "requests": rest.requests,
        "open_requests": rest.open_requests,
        "target": rest.target,
        "attainment": rest.as_it_stands.rest,
        "attainment_with_cover": rest.with_cover.rest,
        "week_attainment": rest.as_it_stands.whole_week,
        "week_attainment_with_cover": rest.with_cover.whole_week,
        "cover": cover_records(rest),
        "shift_change": shift_change_record(rest),
        "notes": messages(rest.findings),
        "intervals": interval_records(rest.intervals),
    }


def cover_records(rest: RestOfWeek) -> list[Record]:
    monday = rest.intervals.week_start
    skills = rest.week.system.skills
    return [
        {
            "start": moment(monday, start),
            "end": moment(monday, end),
            "skill": skills[skill],
            "workers": workers,
        }
        for start, end, skill, workers in rest.cover
    ]


def shift_change_record(rest: RestOfWeek) -> Record | None:
    if not (rest.shift_change and rest.with_shift_change):
        return None
    system = rest.week.system
    change = rest.shift_change
    return {
        "start": moment(rest.intervals.week_start, change.start),
        "source": system.shifts[change.source].name,
        "destination": system.shifts[change.destination].name,
        "skill": system.skills[change.skill],
        "workers": change.workers,
        "attainment": rest.with_shift_change.rest,
    }


def print_replan(result: Replanned) -> None:
    console.print(plain(of_rest(result.rest)), style="bold")
    for part in answer(result):
        if isinstance(part, str):
            console.print(f"\n{plain(part)}")
        else:
            print_rows(part)


def answer(result: Replanned) -> list[str | list[dict[str, str]]]:
    """Under the headline: what to do first, then where it fails, and last what it all rests on."""
    rest = result.rest
    is_unreliable = result.desk.trust == "differs"
    parts: list[str | list[dict[str, str]]] = [
        "Do not rely on these figures: the model differs from the real desk." if is_unreliable else "",
        of_cover(rest),
        _cover_rows(rest),
        of_shift_change(rest),
        _failing_rows(rest),
        " ".join(
            [_situation(result), *messages(rest.findings), f"Trust: {result.desk.trust}. No plan is changed."]
        ),
    ]
    return [part for part in parts if part]


def _situation(result: Replanned) -> str:
    question = result.question
    system = question.system
    staffing = "its published plan" if question.is_published else "the given staffing"
    skills = [f" {skill}" if len(system.skills) > 1 else "" for skill in system.skills]
    absent = [
        f"{question.absent[shift, skill]}{skills[skill]} off the shift {system.shifts[shift].name}"
        for shift, skill in np.argwhere(question.absent)
    ]
    without = f", with {listed(absent)} through {question.last_absent:%A}" if absent else ""
    open_now = result.rest.open_requests
    waiting = "" if open_now is None else f" {counted(open_now, 'request is', 'requests are')} open."
    return (
        f"This is {system.name} from {question.moment:%A %Y-%m-%d %H:%M}, under {staffing}{without}.{waiting}"
    )


def _cover_rows(rest: RestOfWeek) -> list[dict[str, str]]:
    skills = rest.week.system.skills
    return [
        {"Overtime": _span(rest, start, end), "Skill": skills[skill], "Workers": str(workers)}
        for start, end, skill, workers in rest.cover
    ]


def _failing_rows(rest: RestOfWeek) -> list[dict[str, str]]:
    """Intervals in a row are one line, and only the lines with the most late requests are shown."""
    week = rest.intervals
    ends = np.append(week.start_minute[1:], 7 * 24 * 60)
    failing = week.failing(rest.target)
    runs = [list(run) for fails, run in groupby(range(len(failing)), failing.__getitem__) if fails]
    worst = sorted(runs, key=lambda run: week.judged[run] @ (week.attainment[run] - rest.target))
    return [
        {
            "Under target without it" if rest.cover else "Under target": _span(
                rest, week.start_minute[run[0]], ends[run[-1]]
            ),
            "Requests": f"{week.requests[run].sum():,.0f}",
            "On duty": f"{week.on_duty[run].mean():.1f}",
            "Required": f"{week.required[run].mean():.1f}",
            "On time": f"{np.average(week.attainment[run], weights=week.judged[run]):.0%}",
        }
        for run in sorted(worst[:_MOST_STRETCHES])
    ]


def _span(rest: RestOfWeek, start: int, end: int) -> str:
    first, last = (moment(rest.intervals.week_start, int(minute)) for minute in (start, end))
    return (
        f"{first:%a %H:%M}-{last:%H:%M}" if end - start < 24 * 60 else f"{first:%a %H:%M} to {last:%a %H:%M}"
    )
