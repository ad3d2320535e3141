"""One known desk, whose people do one thing at a time, and the many forms in which a log may tell of it."""

import random
from datetime import UTC, datetime, timedelta
from statistics import mean
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ticket_exports import as_csv

PEOPLE = ("Pat Secret", "Sam Secret", "Kim Secret", "Lee Secret")
ZONES = ("UTC", "Europe/Paris", "America/New_York", "Asia/Kolkata", "Australia/Sydney")
SECONDS = {"ms": 0.001, "s": 1, "min": 60, "hours": 3600}


class Job(NamedTuple):
    number: int
    opened: datetime  # on the desk's clock
    wait: int  # seconds, as are the next two
    work: int  # zero where the caller gave up
    passed_on: int  # what the caller then spent with somebody else
    agent: str

    def after(self, seconds):
        return self.opened + timedelta(seconds=seconds)

    @property
    def started(self):
        return self.after(self.wait) if self.work else None

    @property
    def done(self):
        return self.after(self.wait + self.work)

    @property
    def ended(self):
        return self.after(self.wait + self.work + self.passed_on)


def jobs(seed=0, *, a_day=110, minutes=5, patience=150, passed_on=0.0):
    """Two weeks of working days from 9 to 17. Whoever is free first takes the oldest request."""
    draw, free, found = random.Random(seed), dict.fromkeys(PEOPLE, datetime.min), []
    for day in (datetime(2026, 3, 23, 9) + timedelta(days=day) for day in range(12) if day % 7 < 5):
        for opened in sorted(day + timedelta(seconds=draw.randrange(8 * 3600)) for _ in range(a_day)):
            agent = min(free, key=free.get)
            wait = int((max(free[agent], opened) - opened).total_seconds()) + draw.randint(2, 25)
            if patience and wait > (limit := 3 + int(draw.expovariate(1 / patience))):
                found.append(Job(len(found), opened, limit, 0, 0, ""))
                continue
            work = round(draw.lognormvariate(-0.25, 0.7) * minutes * 60) + 1
            further = draw.randrange(200, 900) if draw.random() < passed_on else 0
            found.append(Job(len(found), opened, wait, work, further, agent))
            free[agent] = found[-1].done
    return found


def tickets(seed=0):
    return jobs(seed, a_day=32, minutes=40, patience=None)


def minutes_each(some):
    return mean(job.work for job in some if job.work) / 60


def export(some, **columns):
    """Each column is a function of a job."""
    return as_csv([list(columns), *([cell(job) for cell in columns.values()] for job in some)])


class Form(NamedTuple):
    jobs: list[Job]
    is_phone: bool
    zone: str
    text: str


def any_form(seed):
    """Columns come in any order, unit and spelling. Up to all of their headers mean nothing."""
    draw = random.Random(seed)
    is_phone, zone = draw.random() < 0.6, draw.choice(ZONES)
    some = jobs(seed, passed_on=draw.choice([0, 0, 0.3])) if is_phone else tickets(seed)
    time = _any_spelling(draw, ZoneInfo(zone))
    columns = (_phone_columns if is_phone else _ticket_columns)(draw, time, some)
    columns += draw.sample(_decoys(draw, some, ZoneInfo(zone), time), draw.randrange(5))
    if draw.random() < 0.3:  # without the people, the data settle far less
        columns = [(header, cell) for header, cell in columns if header not in ("Agent", "Assignee")]
    draw.shuffle(columns)
    nameless = draw.choice([0, 0.3, 0.6, 1])
    named = {
        f"F{place}" if draw.random() < nameless else header: cell
        for place, (header, cell) in enumerate(columns)
    }
    return Form(some, is_phone, zone, export(some, **named))


def _any_spelling(draw, zone):
    spell = draw.choice(
        [
            str,
            lambda at: f"{at:%d/%m/%Y %H:%M:%S}",
            lambda at: f"{at:%m/%d/%y %I:%M:%S %p}",
            lambda at: f"{at.replace(tzinfo=zone).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
            lambda at: at.replace(tzinfo=zone).isoformat(),
            lambda at: int(at.replace(tzinfo=zone).timestamp()),
        ]
    )
    return lambda at: spell(at) if at else ""


def _any_length(draw, units):
    """A function from a header and a job's seconds to a column."""
    unit, is_named = draw.choice([*units, "clock"]), draw.random() < 0.4

    def column(header, seconds):
        if unit == "clock":
            return header, lambda job: timedelta(seconds=seconds(job))
        return (
            f"{header} ({unit})" if is_named else header,
            lambda job: f"{seconds(job) / SECONDS[unit]:.10g}"[:7],
        )

    return column


def _phone_columns(draw, time, some):
    length = _any_length(draw, ["ms", "s", "s", "min"])
    is_passed_on = any(job.passed_on for job in some)
    stamps = [("Answered", lambda job: time(job.started)), ("Hang-up", lambda job: time(job.ended))]
    stamps += [("Transfer", lambda job: time(job.passed_on and job.done))] * is_passed_on
    lengths = [length("Wait", lambda job: job.wait), length("Talk", lambda job: job.work)]
    whole = [length("Duration", lambda job: job.wait + job.work + job.passed_on)]
    result = [("Result", lambda job: "Answered" if job.work else "Missed")]
    return [
        ("Arrived", lambda job: time(job.opened)),
        ("Agent", lambda job: job.agent),
        *draw.choice([stamps, lengths, stamps + lengths, lengths + whole, stamps + whole]),
        *draw.choice([[], result]),
    ]


def _ticket_columns(draw, time, _):
    length = _any_length(draw, ["s", "min", "hours"])
    return [
        ("Created", lambda job: time(job.opened)),
        ("Resolved", lambda job: time(job.ended)),
        ("Assignee", lambda job: job.agent),
        length("Time spent", lambda job: job.work),
        *draw.choice([[], [length("Duration", lambda job: job.wait + job.work)]]),
    ]


def _decoys(draw, some, zone, time):
    def drawn(make):
        cells = [make() for _ in some]
        return lambda job: cells[job.number]

    return [
        ("Reference", lambda job: 70_000 + job.number),
        ("Caller", drawn(lambda: f"+3120{draw.randrange(10**6, 10**7)}")),
        ("Satisfaction", drawn(lambda: draw.randint(1, 5))),
        ("Cost", drawn(lambda: round(draw.lognormvariate(3, 0.8), 2))),
        ("Topic", drawn(lambda: draw.choice(["Billing", "Login", "Delivery", "Other"]))),
        ("Responsible", lambda job: "admin"),
        ("Due", lambda job: time(job.after(4 * 3600))),
        (
            "Logged (server)",
            lambda job: f"{job.opened.replace(tzinfo=zone).astimezone(UTC):%Y-%m-%d %H:%M:%S}",
        ),
    ]
