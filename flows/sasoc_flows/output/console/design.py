"""A design for the terminal, and as JSON."""

import numpy as np
from rich.table import Table

from sasoc_engine.decisions.shifts.results import ShiftDesign, StaffedShifts
from sasoc_engine.model.system import WEEKDAYS, Floats
from sasoc_flows.answers.design import DesignedDesk, shift_records
from sasoc_flows.output.console.score import print_rows, table_of
from sasoc_flows.output.console.terminal import console
from sasoc_flows.text.escaping import plain
from sasoc_flows.text.formatting import counted, percent
from sasoc_flows.text.hours import describe_breaks, shift_hours
from sasoc_flows.wording import messages
from sasoc_flows.wording.constraints import breach_messages
from sasoc_flows.wording.records import sla_records

_BARS = " ▁▂▃▄▅▆▇█"
_ASCII_BARS = " .:-=+*#@"
_HOURS = "0     6     12    18    "


def as_json(result: DesignedDesk) -> dict[str, object]:
    design = result.design
    rejected = design.rejected
    return {
        "system": result.name,
        "week_start": result.week_start,
        "trust": result.validation.trust,
        "keep_current": design.keep_current,
        "verdict": result.verdict,
        "current_cost": design.current.score.cost,
        **_staffed_record(design.advised, design.advised_saving),
        "cost_by_shifts": [{"shifts": count, "cost": cost} for count, cost in design.cost_by_shifts.items()],
        "notes": result.notes,
        "rejected": _staffed_record(rejected, design.saving) if rejected else None,
    }


def _staffed_record(staffed: StaffedShifts, saving: float | None) -> dict[str, object]:
    return {
        "status": staffed.status,
        "cost": staffed.score.cost,
        "saving": saving,
        "shifts": shift_records(staffed),
        "slas": sla_records(staffed.score),
        "breaches": breach_messages(staffed.score),
    }


def print_design(result: DesignedDesk) -> None:
    design = result.design
    console.print(plain(f"{result.name}, for the week of {result.week_start}"))
    console.print(plain(result.verdict), style="bold")
    console.print(plain(trust_line(result)), style="yellow" if result.validation.trust == "differs" else None)
    for note in result.notes:
        console.print(f"- {plain(note)}")
    console.print()
    console.print(_shift_table(design.advised))
    print_rows(cost_rows(design))
    console.print()
    console.print(week_picture(result, _ASCII_BARS if console.options.ascii_only else _BARS))
    console.print()
    for line in verification(result):
        console.print(plain(line))
    if design.rejected:
        console.print("\nThe rejected design is under `rejected` in the output of --json.")
    if not design.keep_current:
        console.print(f"\n{plain(result.where_to_paste())}\n\n{result.toml()}")


def trust_line(result: DesignedDesk) -> str:
    validation = result.validation
    return " ".join([f"Trust: {validation.trust}.", *messages(validation.findings)])


def verification(result: DesignedDesk) -> list[str]:
    score = result.design.advised.score
    over = f"Over {score.replications:,} simulated months that had no part in choosing it, this staffing"
    if score.breaches:
        return [
            f"{over} misses {counted(len(score.breaches), 'constraint')}:",
            *(f"- {one}" for one in breach_messages(score)),
        ]
    if result.validation.trust == "differs":
        return [f"{over} holds only in the model, which differs from the real desk."]
    return [f"{over} holds."]


def cost_rows(design: ShiftDesign) -> list[dict[str, str]]:
    """Cost against the number of shifts, under today's."""
    current = design.current
    rows = [
        {
            "Shifts": f"Today's {len(current.system.shifts)}",
            "Cost": f"{current.score.cost:,.2f}",
            "Saving": "-",
        }
    ]
    costs = design.cost_by_shifts or {len(design.designed.system.shifts): design.designed.score.cost}
    for count, cost in costs.items():
        saving = "-" if design.saving is None else percent(1 - cost / current.score.cost)
        name = f"{count}, rejected" if design.rejected else str(count)
        rows.append({"Shifts": name, "Cost": f"{cost:,.2f}", "Saving": saving})
    people = {0: current.people_to_employ, len(rows) - 1: design.designed.people_to_employ}
    return [row | {"People to employ": str(people.get(place, "-"))} for place, row in enumerate(rows)]


def week_picture(result: DesignedDesk, bars: str = _BARS) -> str:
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
        np.ceil(hourly.round(1) / top * (len(bars) - 1) - 0.01).astype(int) for hourly in panels.values()
    ]
    lines = ["    " + " ".join(f"{title:24}" for title in panels), "    " + " ".join([_HOURS] * len(panels))]
    for day, name in enumerate(WEEKDAYS):
        hours = slice(24 * day, 24 * day + 24)
        drawn = ("".join(bars[min(height, len(bars) - 1)] for height in panel[hours]) for panel in heights)
        lines.append(f"{name[:3]} " + "|".join(drawn))
    lines.append(f"A full bar is {counted(round(top), 'worker')}, or as many hours of work in an hour.")
    return "\n".join(line.rstrip() for line in lines)


def _on_duty(staffed: StaffedShifts) -> Floats:
    return np.asarray(staffed.score.staffing.sum(axis=1) @ staffed.system.hourly_duty())


def _shift_table(staffed: StaffedShifts) -> Table:
    system, score = staffed.system, staffed.score
    has_breaks = any(shift.breaks for shift in system.shifts)
    words = ["Shift", "Days", "Hours", *(["Breaks"] if has_breaks else [])]
    table = table_of(words, ["Cost", *system.skills, "Occupancy"])
    for shift, workers, occupancy in zip(system.shifts, score.staffing, score.occupancy, strict=True):
        hours = shift_hours(shift)
        table.add_row(
            plain(shift.name),
            hours["days"],
            f"{hours['start']}-{hours['end']}",
            *([describe_breaks(shift)] if has_breaks else []),
            f"{shift.cost:.2f}",
            *map(str, workers),
            "-" if occupancy is None else percent(occupancy),
        )
    return table
