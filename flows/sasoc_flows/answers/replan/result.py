"""The rest of a week, as a record and as blocks."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from sasoc_engine.calibration.results import Trust
from sasoc_engine.decisions.replan.rest_of_week import RestOfWeek
from sasoc_flows.answers.answer import Answer, Rows
from sasoc_flows.answers.blocks import Block, Paragraph, Table
from sasoc_flows.answers.replan.situation import Situation
from sasoc_flows.text.formatting import counted, listed
from sasoc_flows.wording import messages
from sasoc_flows.wording.intervals import of_cover, of_rest, of_shift_change
from sasoc_flows.wording.records import Record, interval_records, moment

_MOST_STRETCHES = 8


@dataclass(frozen=True, eq=False)
class Replanned(Answer):
    situation: Situation
    trust: Trust
    rest: RestOfWeek

    @property
    def headline(self) -> str:
        return of_rest(self.rest)

    def record(self) -> Record:
        rest = self.rest
        return {
            "system": self.situation.system.name,
            "week_start": rest.intervals.week_start,
            "from": self.situation.moment,
            "trust": self.trust,
            "requests": rest.requests,
            "open_requests": rest.open_requests,
            "target": rest.target,
            "attainment": rest.as_it_stands.rest,
            "attainment_with_cover": rest.with_cover.rest,
            "week_attainment": rest.as_it_stands.whole_week,
            "week_attainment_with_cover": rest.with_cover.whole_week,
            "holds": rest.as_it_stands.holds,
            "holds_with_cover": rest.with_cover.holds,
            "cover": _cover_records(rest),
            "cover_hours": rest.cover_hours,
            "shift_change": _shift_change_record(rest),
            "notes": messages(rest.findings),
            "intervals": interval_records(rest.intervals),
        }

    def blocks(self) -> Iterator[Block]:
        """What to do comes first, then where the week fails, and last what it all rests on."""
        rest = self.rest
        yield Paragraph(self.headline, "strong")
        if self.trust == "differs":
            yield Paragraph("Do not rely on these figures: the model differs from the real desk.", "doubtful")
        yield Paragraph(of_cover(rest))
        if rest.cover:
            yield Table.of(_cover_rows(rest))
        if shift_change := of_shift_change(rest):
            yield Paragraph(shift_change)
        if failing := _failing_rows(rest):
            yield Table.of(failing)
        grounds = [_described(self.situation, rest.open_requests), *messages(rest.findings)]
        yield Paragraph(" ".join([*grounds, f"Trust: {self.trust}. No plan is changed."]))


def _cover_records(rest: RestOfWeek) -> Rows:
    monday = rest.intervals.week_start
    skills = rest.week.system.skills
    return Rows(
        ["start", "end", "skill", "workers"],
        (
            (moment(monday, start), moment(monday, end), skills[skill], workers)
            for start, end, skill, workers in rest.cover
        ),
    )


def _shift_change_record(rest: RestOfWeek) -> Record | None:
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


def _described(situation: Situation, open_now: int | None) -> str:
    system = situation.system
    published = "roster" if situation.is_rostered else "plan"
    staffing = f"its published {published}" if situation.is_published else "the given staffing"
    skills = [f" {skill}" if len(system.skills) > 1 else "" for skill in system.skills]
    absent = [
        f"{situation.absent[shift, skill]}{skills[skill]} off the shift {system.shifts[shift].name}"
        for shift, skill in np.argwhere(situation.absent)
    ]
    without = f", with {listed(absent)} through {situation.last_absent:%A %Y-%m-%d}" if absent else ""
    waiting = "" if open_now is None else f" {counted(open_now, 'request is', 'requests are')} open."
    start = f"{situation.moment:%A %Y-%m-%d %H:%M}"
    return f"This is {system.name} from {start}, under {staffing}{without}.{waiting}"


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
