"""A roster, as a record and as blocks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

from sasoc_flows.answers.answer import Answer, Rows
from sasoc_flows.answers.blocks import Block, Paragraph, Table, percent_cell
from sasoc_flows.answers.roster.formats import COLUMNS, lines_of
from sasoc_flows.answers.roster.scored import BrokenRule, ScoredRoster, Totals, on_time
from sasoc_flows.store.tables.roster import Day, Gap
from sasoc_flows.text.formatting import counted, listed, money, number, percent
from sasoc_flows.wording.records import Record

_MOST_LINES = 12


class Change(NamedTuple):
    person: str
    date: date
    was: str | None
    shift: str | None


@dataclass(frozen=True, eq=False)
class Rostered(Answer):
    scored: ScoredRoster
    changes: tuple[Change, ...] = ()  # of a mended roster
    run_id: str | None = None  # where it is stored
    files: tuple[Path, ...] = ()
    is_published: bool = False
    refusal: str | None = None  # to publish it
    shows_names: bool = True

    @property
    def headline(self) -> str:
        roster, days = self.scored.roster, self.scored.service.days
        system = roster.horizon.system
        state = "Published" if self.is_published else "Draft"
        share, planned = on_time(days), on_time(days, "late_as_planned")
        service = (
            f" {percent(share)} on time, against {percent(planned)} with the plan's people."
            if share is not None and planned is not None
            else ""
        )
        hours, cost = sum(day.paid_hours for day in days), sum(day.cost for day in days)
        return (
            f"{state} roster of {system.name}, {days[0].date} to {days[-1].date}: "
            f"{counted(len(roster.rows), 'person', 'people')} work {number(hours)} hours, "
            f"at a cost of {money(cost, currency=system.currency)}.{service}"
        )

    def record(self) -> Record:
        scored, roster, days = self.scored, self.scored.roster, self.scored.service.days
        return {
            "system": roster.horizon.system.name,
            "week_start": days[0].date,
            "weeks": len(roster.weeks),
            "run_id": self.run_id,
            "published": self.is_published,
            "trust": roster.weeks[0].desk.trust,
            "heads": len(roster.rows),
            "attainment": on_time(days),
            "planned_attainment": on_time(days, "late_as_planned"),
            "attainment_with_overtime": on_time(days, "late_with_overtime"),
            "paid_hours": sum(day.paid_hours for day in days),
            "overtime_hours": sum(gap.hours for gap in scored.gaps),
            "cost": sum(day.cost for day in days),
            "currency": roster.horizon.system.currency,
            "files": tuple(map(str, self.files)),
            "broken_rules": Rows(BrokenRule._fields, scored.broken),
            "changes": Rows(Change._fields, self.changes),
            "gaps": Rows.of(Gap, scored.gaps),
            "days": Rows.of(Day, scored.days),
            "people": Rows(Totals._fields, scored.totals),
            "assignments": Rows(COLUMNS, lines_of(roster)),
        }

    def blocks(self) -> Iterator[Block]:
        scored = self.scored
        yield Paragraph(self.headline, "strong")
        if scored.roster.weeks[0].desk.trust == "differs":
            yield Paragraph("Do not rely on its service: the model differs from the real desk.", "doubtful")
        yield from map(Paragraph, remarks_on(scored))
        yield Table.of([
            {
                "Week of": str(days[0].date),
                "Requests": number(sum(day.requests for day in days)),
                "Paid hours": number(sum(day.paid_hours for day in days)),
                "On time": percent_cell(on_time(days)),
                "With the plan's people": percent_cell(on_time(days, "late_as_planned")),
            }
            for days in scored.weeks
        ])  # fmt: skip
        if gaps := sorted(scored.gaps, key=lambda gap: -gap.hours)[:_MOST_LINES]:
            rows = [
                [f"{one.date:%a} {one.date}", one.shift, one.skill, str(one.workers), f"{one.hours:g}"]
                for one in sorted(gaps, key=lambda gap: gap.date)
            ]
            title = "Gaps" if len(gaps) == len(scored.gaps) else "Largest gaps"
            yield Table([title, "Shift", "Skill", "Missing", "Overtime hours"], rows, words=3)
        if self.changes and self.shows_names:
            rows = [
                [one.person, f"{one.date:%a} {one.date}", one.was or "off", one.shift or "off"]
                for one in self.changes
            ]
            yield Table(["Changed", "Date", "Was", "Now"], rows, words=4)
        broken = scored.broken
        yield Paragraph(
            f"It breaks {counted(len(broken), 'rule')}." if broken else "It breaks no rule.",
            "doubtful" if broken else "good",
        )
        if broken and self.shows_names:
            rows = [[one.person, f"{one.date:%a} {one.date}", one.rule, one.asks] for one in broken]
            yield Table(["Person", "Date", "Rule", "It asks for"], rows, words=4)
        for label, path in zip(("Workbook: ", "CSV:      ", "Calendars:"), self.files, strict=False):
            yield Paragraph(f"{label} {path}")
        if self.run_id and not self.is_published:
            # A workbook does not hold the absence that it was mended for.
            how = "run this again with --publish" if self.changes else "with --check WORKBOOK --publish"
            yield Paragraph(f"Publish it on the planner's page, or {how}.")

    def failures(self) -> Iterable[str]:
        return [self.refusal] if self.refusal else []


def remarks_on(scored: ScoredRoster) -> Iterator[str]:
    """None of them names a person."""
    roster, days, gaps = scored.roster, scored.service.days, scored.gaps
    system = roster.horizon.system
    if roster.staff.are_numbered:
        skills = [person.skill for person in roster.staff.people]
        each = listed([f"{skills.count(skill)} {skill}" for skill in system.skills if skill in skills])
        each = each if len(system.skills) > 1 else counted(len(skills), "person", "people")
        desk, staffing = roster.weeks[0]
        places = desk.system.places(staffing)
        shared = f" They share its {places} places, day by day." if places > len(skills) else ""
        yield (
            f"No people file is configured, so these are numbered full-timers "
            f"of {system.contract_hours:g} hours. The plan takes {each}, before leave and sickness.{shared}"
        )
    if gaps:
        filled = on_time(days, "late_with_overtime")
        yield (
            f"It leaves {counted(sum(gap.workers for gap in gaps), 'shift')} of the plan empty. "
            f"{number(sum(gap.hours for gap in gaps))} hours of overtime would fill them"
            + ("." if filled is None else f", and bring {percent(filled)} on time.")
        )
    if missed := [day.date for day in days if day.under_floor]:
        yield f"A floor is missed on {counted(len(missed), 'day')}, first on {missed[0]:%A} {missed[0]}."
    if refused := sum(one.wishes_refused for one in scored.totals):
        yield f"{counted(refused, 'wish is', 'wishes are')} not granted."
    unused = sum(one.contract_hours - one.paid_hours for one in scored.totals)
    if not roster.staff.are_numbered and unused > 0.1 * sum(one.contract_hours for one in scored.totals):
        yield f"{number(unused)} contracted hours are leave, or are not needed. `min_hours` gives them out."
