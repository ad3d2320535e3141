"""A score's tables and its verdict, which several answers show."""

from collections.abc import Iterator

from sasoc_engine.calibration.results import Trust, Validation
from sasoc_engine.model.results import Score, SlaScore
from sasoc_engine.model.system import ServiceSystem
from sasoc_engine.simulation.intervals.days import days_of
from sasoc_engine.simulation.intervals.week import Intervals
from sasoc_flows.answers.blocks import Block, Bullets, Paragraph, Table, percent_cell
from sasoc_flows.text.formatting import counted, customer_and_queue, number
from sasoc_flows.wording import messages
from sasoc_flows.wording.constraints import breach_messages
from sasoc_flows.wording.records import queue_records


def trust_paragraph(validation: Validation) -> Paragraph:
    text = " ".join([f"Trust: {validation.trust}.", *messages(validation.findings)])
    return Paragraph(text, "doubtful" if validation.trust == "differs" else "plain")


def verification(score: Score, trust: Trust, months: str = "simulated months") -> Iterator[Block]:
    if score.breaches:
        verdict = f"misses {counted(len(score.breaches), 'constraint')}:"
    elif trust == "differs":
        verdict = "holds only in the model, which differs from the real desk."
    else:
        verdict = "holds." if score.week_attainment is None else "holds in ordinary weeks."
    yield Paragraph(f"Over {score.replications:,} {months}, this staffing {verdict}", "strong")
    yield Bullets(breach_messages(score))


def worst_first(score: Score) -> list[SlaScore]:
    return sorted(
        score.slas, key=lambda one: 1 if one.attainment is None else one.attainment - one.sla.target
    )


def staffing_table(system: ServiceSystem, score: Score) -> Table:
    rows = [
        [shift.name, *map(str, workers), percent_cell(occupancy)]
        for shift, workers, occupancy in zip(system.shifts, score.staffing, score.occupancy, strict=True)
    ]
    return Table(["Shift", *system.skills, "Occupancy"], rows)


def sla_table(score: Score) -> Table:
    rows = [
        [
            customer_and_queue(one.customer, one.sla.queue),
            one.sla.priority,
            one.sla.measure,
            one.status.replace("_", " "),
            percent_cell(one.sla.target),
            percent_cell(one.attainment),
            "-" if one.attainment is None else f"{percent_cell(one.ci_low)}-{percent_cell(one.ci_high)}",
        ]
        for one in worst_first(score)
    ]
    return Table(
        ["Customer", "Priority", "Measure", "Status", "Target", "Attainment", "Interval"], rows, words=4
    )


def queue_table(system: ServiceSystem, score: Score, week: Intervals) -> Table:
    shares = {"On time": "attainment"} | ({} if score.abandoned is None else {"Abandoned": "abandoned"})
    rows = [
        [one["queue"], number(one["requests"]), *(percent_cell(one[key]) for key in shares.values())]
        for one in queue_records(system, week)
    ]
    return Table(["Queue", "Requests", *shares], rows)


def day_table(system: ServiceSystem, score: Score, week: Intervals) -> Table:
    abandoned = [] if score.abandoned is None else ["Abandoned"]
    rows = [
        [
            f"{day.date:%a} {day.date}",
            number(day.requests),
            number(day.paid_hours),
            percent_cell(day.attainment),
            *(percent_cell(day.abandoned) for _ in abandoned),
        ]
        for day in days_of(system, score.staffing, week)
    ]
    return Table(["Day", "Requests", "Paid hours", "On time", *abandoned], rows)
