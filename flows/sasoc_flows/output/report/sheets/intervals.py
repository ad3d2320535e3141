"""The sheets of the planned week's days, intervals and breaks."""

from collections.abc import Iterator
from datetime import timedelta

from sasoc_flows.output.report.plan import Plan
from sasoc_flows.output.report.sheets.lines import Line


def days(plan: Plan) -> Iterator[Line]:
    for day in plan.days:
        yield {
            "Day": day.date,
            "Requests": day.requests,
            "Paid hours": day.paid_hours,
            "Expected on time": day.attainment,
            "Abandoned": day.abandoned,
        }


def intervals(plan: Plan) -> Iterator[Line]:
    for interval in plan.intervals:
        yield {
            "Day": interval.interval_start.date(),
            "From": f"{interval.interval_start:%H:%M}",
            "Requests": interval.requests,
            "On duty": interval.on_duty,
            "Required": interval.required,
            "Expected on time": interval.attainment,
            "Mean wait in seconds": interval.mean_wait_seconds,
            "Abandoned": interval.abandoned,
        }


def timetable(plan: Plan) -> Iterator[Line]:
    hours = {shift.shift: shift.times for shift in plan.shifts}
    for pause in plan.timetable:
        yield {
            "Place": pause.place,
            "Shift": pause.shift,
            "Times": hours[pause.shift],
            "Skill": pause.skill,
            "Day": pause.break_start.date(),
            "Break from": f"{pause.break_start:%H:%M}",
            "Break until": f"{pause.break_start + timedelta(minutes=pause.break_minutes):%H:%M}",
        }
