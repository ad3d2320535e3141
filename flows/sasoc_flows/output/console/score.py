"""A score as tables for the terminal."""

from rich import box
from rich.table import Column, Table

from sasoc_engine.model.results import Score, SlaScore
from sasoc_engine.model.system import ServiceSystem
from sasoc_engine.simulation.intervals.days import days_of
from sasoc_engine.simulation.intervals.week import Intervals
from sasoc_flows.answers.evaluate import Evaluation
from sasoc_flows.output.console.terminal import console
from sasoc_flows.text import formatting
from sasoc_flows.text.escaping import plain
from sasoc_flows.wording import messages
from sasoc_flows.wording.constraints import breach_messages
from sasoc_flows.wording.intervals import late_hours
from sasoc_flows.wording.promise import promised
from sasoc_flows.wording.records import day_records, interval_records, shift_records, sla_records


def percent(share: float | None) -> str:
    """For a table's cell, which may be empty."""
    return "-" if share is None else formatting.percent(share)


def as_json(evaluation: Evaluation) -> dict[str, object]:
    system = evaluation.desk.system
    score, promise, intervals = evaluation.scored
    validation = evaluation.validation
    return {
        "workers": int(score.staffing.sum()),
        "cost": score.cost,
        "currency": system.currency,
        "replications": score.replications,
        "trust": validation.trust,
        "real_attainment": validation.real,
        "attainment": score.attainment,
        "attainment_low": promise.low if promise else None,
        "attainment_high": promise.high if promise else None,
        "abandoned": score.abandoned,
        "breaches": breach_messages(score),
        "slas": sla_records(score),
        "shifts": shift_records(system, score),
        "days": day_records(system, score, intervals),
        "intervals": interval_records(intervals),
    }


def print_score(title: str, evaluation: Evaluation) -> None:
    system = evaluation.desk.system
    validation = evaluation.validation
    score, promise, intervals = evaluation.scored
    workers = formatting.counted(int(score.staffing.sum()), "worker")
    console.print(
        plain(
            f"{title}: {workers} at a weekly cost of "
            f"{formatting.money(score.cost, currency=system.currency)}."
        ),
        style="bold",
    )
    if promise:
        console.print(f"It would have {promised(promise)}.")
        console.print(late_hours(intervals, score.target))
    differs = validation.trust == "differs"
    console.print(
        plain(" ".join([f"Trust: {validation.trust}.", *messages(validation.findings)])),
        style="yellow" if differs else None,
    )
    for table in staffing_table(system, score), sla_table(score), day_table(system, score, intervals):
        console.print()
        console.print(table)
    if score.abandoned is not None:
        console.print(f"\n{percent(score.abandoned)} of the requests are abandoned.")
    if score.breaches:
        verdict = f"misses {formatting.counted(len(score.breaches), 'constraint')}:"
    else:
        verdict = "holds only in the model, which differs from the real desk." if differs else "holds."
    console.print(f"\nOver {score.replications:,} simulated months, this staffing {verdict}", style="bold")
    for breach in breach_messages(score):
        console.print(f"  {plain(breach)}")


def worst_first(score: Score) -> list[SlaScore]:
    return sorted(
        score.slas, key=lambda one: 1 if one.attainment is None else one.attainment - one.sla.target
    )


def staffing_table(system: ServiceSystem, score: Score) -> Table:
    table = table_of(["Shift"], [*system.skills, "Occupancy"])
    for shift, workers, occupancy in zip(system.shifts, score.staffing, score.occupancy, strict=True):
        table.add_row(plain(shift.name), *map(str, workers), percent(occupancy))
    return table


def sla_table(score: Score) -> Table:
    table = table_of(["Customer", "Priority", "Measure", "Status"], ["Target", "Attainment", "Interval"])
    for one in worst_first(score):
        table.add_row(
            plain(one.customer),
            plain(one.sla.priority),
            one.sla.measure,
            one.status.replace("_", " "),
            percent(one.sla.target),
            percent(one.attainment),
            "-" if one.attainment is None else f"{percent(one.ci_low)}-{percent(one.ci_high)}",
        )
    return table


def day_table(system: ServiceSystem, score: Score, week: Intervals) -> Table:
    abandoned = [] if score.abandoned is None else ["Abandoned"]
    table = table_of(["Day"], ["Requests", "Paid hours", "On time", *abandoned])
    for day in days_of(system, score.staffing, week):
        table.add_row(
            f"{day.date:%a} {day.date}",
            *map(formatting.number, (day.requests, day.paid_hours)),
            percent(day.attainment),
            *(percent(day.abandoned) for _ in abandoned),
        )
    return table


def table_of(words: list[str], figures: list[str]) -> Table:
    return Table(
        *(Column(heading, overflow="fold") for heading in words),
        *(Column(plain(heading), overflow="fold", justify="right") for heading in figures),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
    )


def print_rows(rows: list[dict[str, str]]) -> None:
    """After a blank line. The first column has the names, and the others figures."""
    first, *figures = rows[0]
    table = table_of([first], figures)
    for row in rows:
        table.add_row(*map(plain, row.values()))
    console.print()
    console.print(table)
