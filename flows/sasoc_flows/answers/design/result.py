"""A design of shifts, as a record and as blocks."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from sasoc_engine.calibration.results import Validation
from sasoc_engine.decisions.shifts.results import ShiftDesign, StaffedShifts
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import WEEKDAYS, Break, Floats, Shift
from sasoc_flows.answers.answer import Answer, Rows
from sasoc_flows.answers.blocks import (
    BARS,
    Block,
    Bullets,
    Code,
    Heading,
    Paragraph,
    Sketch,
    Table,
    percent_cell,
)
from sasoc_flows.answers.scores import trust_paragraph, verification
from sasoc_flows.text.formatting import counted, listed, percent
from sasoc_flows.text.hours import describe_breaks, shift_hours
from sasoc_flows.wording import messages
from sasoc_flows.wording.constraints import breach_messages
from sasoc_flows.wording.design import verdict
from sasoc_flows.wording.records import Record, sla_records
from sasoc_schemas.spelling import spell_minutes

_HOURS = "0     6     12    18    "
_DEFAULTS = {"cost": 1, "breaks": [], "by_day": False}  # of a shift's keys


@dataclass(frozen=True, eq=False)
class DesignedDesk(Answer):
    design: ShiftDesign
    demand: DemandModel
    validation: Validation  # whether the model that judged the shifts reproduces the real desk
    stale_keys: tuple[str, ...]  # of the configuration, which name today's shifts

    @property
    def name(self) -> str:
        return self.design.designed.system.name

    @property
    def week_start(self) -> date:
        return self.demand.week_start

    @property
    def verdict(self) -> str:
        return verdict(self.design)

    @property
    def notes(self) -> tuple[str, ...]:
        return messages(self.design.notes)

    def record(self) -> Record:
        design = self.design
        rejected = design.rejected
        return {
            "system": self.name,
            "week_start": self.week_start,
            "trust": self.validation.trust,
            "keep_current": design.keep_current,
            "verdict": self.verdict,
            "current_cost": design.current.score.cost,
            **_staffed_record(design.advised, design.advised_saving),
            "cost_by_shifts": Rows(["shifts", "cost"], design.cost_by_shifts.items()),
            "notes": self.notes,
            "rejected": _staffed_record(rejected, design.saving) if rejected else None,
        }

    def blocks(self) -> Iterator[Block]:
        design = self.design
        yield Heading(f"{self.name}, for the week of {self.week_start}")
        yield Paragraph(self.verdict, "strong")
        yield trust_paragraph(self.validation)
        yield Bullets(self.notes)
        yield _shift_table(design.advised)
        yield cost_table(design)
        yield _week_sketch(self)
        months = "simulated months that had no part in choosing it"
        yield from verification(design.advised.score, self.validation.trust, months)
        if design.rejected:
            yield Paragraph("The rejected design is under `rejected` in the output of --json.")
        if not design.keep_current:
            yield Paragraph(self._where_to_paste())
            yield Code(self.toml(), "toml")

    def toml(self) -> str:
        """The lines that take the place of the system's `shifts`: today's own, where those are kept."""
        lines = ["shifts = ["]
        for record in _as_configured(self.design.advised):
            stated = {key: value for key, value in record.items() if value != _DEFAULTS.get(key)}
            lines.append(f"  {_inline(stated)},")
        return "\n".join([*lines, "]"])

    def _where_to_paste(self) -> str:
        place = f"To use the design, put these lines in place of the `shifts` of {self.name}."
        if not self.stale_keys:
            return place
        keys = listed([f"`{key}`" for key in self.stale_keys])
        return f"{place} Rewrite or remove its {keys}, where today's shifts are named."


def shift_records(staffed: StaffedShifts) -> list[Record]:
    """Each shift, or each day of one with `by_day`, with its workers by skill."""
    system = staffed.system
    return [
        _spelt(shift) | {"workers": dict(zip(system.skills, workers, strict=True)), "day": shift.day}
        for shift, workers in zip(system.shifts, staffed.score.staffing.tolist(), strict=True)
    ]


def _spelt(shift: Shift) -> Record:
    """As a configuration spells it."""
    breaks = [_break_record(pause) for pause in shift.breaks]
    return {"name": shift.stated_name, **shift_hours(shift), "cost": shift.cost, "breaks": breaks}


def _as_configured(staffed: StaffedShifts) -> Iterator[Record]:
    daily = {shift.stated_name for shift in staffed.system.shifts if shift.day}
    return (_spelt(shift) | {"by_day": shift.name in daily} for shift in staffed.system.stated_shifts)


def _break_record(pause: Break) -> dict[str, str]:
    minutes = {"length": pause.minutes, "earliest": pause.earliest, "latest": pause.latest}
    return {key: spell_minutes(value) for key, value in minutes.items()}


def _inline(value: object) -> str:
    """TOML on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _staffed_record(staffed: StaffedShifts, saving: float | None) -> Record:
    return {
        "status": staffed.status,
        "cost": staffed.score.cost,
        "saving": saving,
        "shifts": shift_records(staffed),
        "slas": sla_records(staffed.score),
        "breaches": breach_messages(staffed.score),
    }


def cost_table(design: ShiftDesign) -> Table:
    """Cost against the number of shifts, under today's."""
    current = design.current
    rows: list[dict[str, str | int]] = [
        {
            "Shifts": f"Today's {len(current.system.stated_shifts)}",
            "Cost": f"{current.score.cost:,.2f}",
            "Saving": "-",
        }
    ]
    costs = design.cost_by_shifts or {len(design.designed.system.stated_shifts): design.designed.score.cost}
    for count, cost in costs.items():
        saving = "-" if design.saving is None else percent(1 - cost / current.score.cost)
        name = f"{count}, rejected" if design.rejected else str(count)
        rows.append({"Shifts": name, "Cost": f"{cost:,.2f}", "Saving": saving})
    people = {0: current.people_to_employ, len(rows) - 1: design.designed.people_to_employ}
    return Table.of(
        [row | {"People to employ": str(people.get(place, "-"))} for place, row in enumerate(rows)]
    )


def _week_sketch(result: DesignedDesk) -> Sketch:
    """A line for each day and a character for each hour, in three panels on one scale."""
    panels = {
        "Work arriving": result.demand.load().sum(axis=(0, 1)),
        "On duty, today's shifts": _on_duty(result.design.current),
        "On duty, designed": _on_duty(result.design.designed),
    }
    if result.design.keep_current:
        del panels["On duty, designed"]
    top = max(1, *(hourly.max() for hourly in panels.values()))
    heights = [
        np.ceil(hourly.round(1) / top * (len(BARS) - 1) - 0.01).astype(int) for hourly in panels.values()
    ]
    lines = ["    " + " ".join(f"{title:24}" for title in panels), "    " + " ".join([_HOURS] * len(panels))]
    for day, name in enumerate(WEEKDAYS):
        hours = slice(24 * day, 24 * day + 24)
        drawn = ("".join(BARS[min(height, len(BARS) - 1)] for height in panel[hours]) for panel in heights)
        lines.append(f"{name[:3]} " + "|".join(drawn))
    lines.append(f"A full bar is {counted(round(top), 'worker')}, or as many hours of work in an hour.")
    return Sketch("\n".join(line.rstrip() for line in lines))


def _on_duty(staffed: StaffedShifts) -> Floats:
    return np.asarray(staffed.score.staffing.sum(axis=1) @ staffed.system.hourly_duty())


def _shift_table(staffed: StaffedShifts) -> Table:
    system, score = staffed.system, staffed.score
    has_breaks = any(shift.breaks for shift in system.shifts)
    words = ["Shift", "Days", "Hours", *(["Breaks"] if has_breaks else [])]
    rows = []
    for shift, workers, occupancy in zip(system.shifts, score.staffing, score.occupancy, strict=True):
        hours = shift_hours(shift)
        breaks = [describe_breaks(shift)] if has_breaks else []
        figures = [f"{shift.cost:.2f}", *map(str, workers), percent_cell(occupancy)]
        rows.append([shift.stated_name, hours["days"], f"{hours['start']}-{hours['end']}", *breaks, *figures])
    return Table([*words, "Cost", *system.skills, "Occupancy"], rows, len(words))
