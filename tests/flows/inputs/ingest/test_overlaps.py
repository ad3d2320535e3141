"""Requests that the files hold twice count once, or else a doubt says that they may not."""

import random
from collections import defaultdict
from datetime import timedelta

import pytest

from desk_logs import DESK, MIDNIGHT, as_tickets, as_totals, steady, table
from ticket_exports import read

COUNT = 'columns.count = "calls"\n'
HEADER = "opened_at,calls,effort_minutes,customer"
REQUESTS = steady(3, 500)
OLD, NEW = REQUESTS[:1100], REQUESTS


def totals(requests, minutes=30, *, label=lambda r: "A", start=None, count=len, effort=lambda mean: mean):
    """Rows of a time, a count, a mean effort and a label."""
    efforts = defaultdict(list)
    for r in requests:
        at = start(r.opened) if start else r.opened - (r.opened - MIDNIGHT) % timedelta(minutes=minutes)
        efforts[at, label(r)].append(sum(r.entries))
    return [
        [at, count(each), f"{effort(sum(each) / len(each)):.2f}", name]
        for (at, name), each in efforts.items()
    ]


def by_customer(request):
    return "ABC"[request.number * 7919 % 11 % 3]


def read_totals(folder, logs="", **files):
    return read(
        folder, {f"{name}.csv": table(HEADER, rows) for name, rows in files.items()}, COUNT + logs, DESK
    )


DRAW = random.Random(0)
EARLIER_EXPORTS = {
    "rounded": totals(OLD, effort=round),
    "without wrap-up": totals(OLD, effort=lambda mean: mean * 0.7),
    "some counts revised": totals(OLD, count=lambda each: len(each) + DRAW.choice([0, 0, 1])),
    "all counts revised": totals(OLD, count=lambda each: len(each) + 1),
    "quarters": totals(OLD, 15),
    "twenty minutes": totals(OLD, 20),
    "hours": totals(OLD, 60),
    "days": totals(OLD, 1440),
}


@pytest.mark.parametrize("kind", EARLIER_EXPORTS)
def test_the_newer_export_of_one_queue_counts_alone(tmp_path, kind):
    log = read_totals(tmp_path, old=EARLIER_EXPORTS[kind], new=totals(NEW))
    assert len(log.requests) == len(REQUESTS)
    assert log.requests.effort_minutes.sum() == pytest.approx(sum(sum(r.entries) for r in REQUESTS), rel=1e-3)
    assert log.intake.doubts == ()
    assert any("Only those of logs/new.csv" in each for each in log.intake.warnings) == ("revised" in kind)
    assert sum(log.intake.rows.values()) == sum(file.rows for file in log.intake.files)


def test_the_file_that_tells_more_counts_though_it_is_older(tmp_path):
    labelled = table(HEADER, totals(OLD, label=by_customer))
    for name, old in {"labels": labelled, "requests": as_tickets(OLD)}.items():
        (tmp_path / name).mkdir()
        log = read(tmp_path / name, {"old.csv": old, "new.csv": as_totals(NEW)}, COUNT, DESK)
        assert len(log.requests) == pytest.approx(len(REQUESTS), abs=5)  # the old one ends in mid-interval
        assert log.intake.doubts == ()


@pytest.mark.parametrize("seed", range(12))
def test_two_queues_add_up_with_a_doubt_and_each_ones_exports_do_not(tmp_path, seed):
    draw = random.Random(seed)
    one, other = (steady(3, draw.choice([30, 150, 1500]), seed=2 * seed + n) for n in range(2))
    rows = {
        "one": totals(one, draw.choice([15, 30, 60])),
        "other": totals(other, draw.choice([15, 30, 60])),
        "one_before": totals([r for r in one if r.opened < MIDNIGHT - timedelta(days=7)], effort=round),
    }
    if seed % 2:
        rows = {name: [[at, count, "", label] for at, count, _, label in each] for name, each in rows.items()}
    log = read_totals(tmp_path, **rows)
    assert len(log.requests) == len(one) + len(other)
    assert "added up as two queues" in log.intake.doubts[0]

    declared = read_totals(tmp_path, "columns.system = false", **rows)
    assert declared.intake.doubts == ()
    assert any("added up as two queues" in each for each in declared.intake.warnings)


@pytest.mark.parametrize(
    "old",
    [
        [[at - timedelta(hours=1), *rest] for at, *rest in totals(OLD)],
        totals([r for r in OLD if r.number % 2]),
        totals(OLD, label=lambda r: "Customer A"),
    ],
    ids=["another time zone", "a part", "other labels"],
)
def test_an_overlap_that_cannot_be_settled_is_a_doubt(tmp_path, old):
    [doubt] = read_totals(tmp_path, old=old, new=totals(NEW)).intake.doubts
    assert "added up" in doubt


def test_files_of_other_hours_or_labels_add_up_without_a_word(tmp_path):
    other = steady(3, 500, seed=1)
    log = read_totals(
        tmp_path,
        mornings=totals(r for r in REQUESTS if r.opened.hour < 12),
        afternoons=totals(r for r in REQUESTS if r.opened.hour >= 12),
        other=totals(other, label=lambda r: "B"),
    )
    assert (len(log.requests), log.intake.warnings) == (len(REQUESTS) + len(other), ())


def day(at):
    return at.replace(hour=0, minute=0, second=0)


def monday(at):
    return day(at) - timedelta(days=at.weekday())


def every_customer(request):
    return "All"


SUBTOTALS = {
    "days": [{"start": day}],
    "days, at their end": [{"start": lambda at: day(at) + timedelta(seconds=86_399)}],
    "days, at their first interval": [{"start": lambda at: day(at) + timedelta(hours=8)}],
    "days of all customers": [{"start": day, "label": every_customer}],
    "days and weeks": [{"start": day}, {"start": monday}],
    "hours": [{"minutes": 60}],
    "all customers": [{"minutes": 15, "label": every_customer}],
    "the whole": [{"start": lambda at: day(REQUESTS[0].opened), "label": every_customer}],
}


@pytest.mark.parametrize("kind", SUBTOTALS)
def test_subtotals_are_left_out(tmp_path, kind):
    sums = [
        row for options in SUBTOTALS[kind] for row in totals(REQUESTS, **{"label": by_customer} | options)
    ]
    log = read_totals(tmp_path, log=[*sums, *totals(REQUESTS, 15, label=by_customer)])
    assert len(log.requests) == len(REQUESTS)
    assert "All" not in set(log.requests.customer)
    assert log.intake.rows["repeated"] == len(sums)
    assert log.intake.doubts == ()
    assert f"has {len(sums):,} subtotal" in log.intake.warnings[0]


def test_a_subtotal_that_does_not_quite_add_up_is_a_doubt(tmp_path):
    sums = totals(REQUESTS, start=day, count=lambda each: len(each) + 3)
    [doubt] = read_totals(tmp_path, log=[*sums, *totals(REQUESTS)]).intake.doubts
    assert "about as many requests as the rest of the day" in doubt


@pytest.mark.parametrize("seed", range(12))
def test_no_ordinary_total_is_taken_for_a_subtotal(tmp_path, seed):
    draw = random.Random(seed)
    requests = steady(4, draw.choice([30, 60, 200, 1000]), seed=seed)
    rows = totals(requests, draw.choice([15, 60]), label=draw.choice([by_customer, every_customer]))
    log = read_totals(tmp_path, log=rows)
    assert (len(log.requests), log.intake.warnings) == (len(requests), ())


@pytest.mark.parametrize("updated_at", ["", 'columns.updated_at = "on"'])
def test_time_entries_that_were_rounded_since_count_once(tmp_path, updated_at):
    def entries(requests, length):
        rows = [
            [r.number, r.opened, r.opened + timedelta(minutes=step), length(minutes + 0.3)]
            for r in requests
            for step, minutes in enumerate(r.entries)
        ]
        return table("id,opened_at,on,effort_minutes", rows)

    files = {"old.csv": entries(OLD, float), "new.csv": entries(NEW, round)}
    log = read(tmp_path, files, f'effort_rows = "sum"\n{updated_at}', DESK)
    assert log.requests.effort_minutes.sum() == pytest.approx(sum(sum(r.entries) for r in REQUESTS), rel=0.03)


@pytest.mark.parametrize("header", ["id,opened_at", "note,opened_at"], ids=["other ids", "no ids"])
def test_requests_that_no_id_or_exact_time_matches_are_a_doubt(tmp_path, header):
    files = {
        "old.csv": table(header, [[f"INC{r.number}", r.opened.replace(second=0)] for r in OLD]),
        "between.csv": table(header, [[f"X{r.number}", r.opened] for r in steady(3, 500, seed=1)[:1300]]),
        "new.csv": table(header, [[r.number, r.opened] for r in NEW]),
    }
    [doubt] = read(tmp_path, files, system=DESK).intake.doubts
    assert "old.csv and logs/new.csv share their numbers of requests" in doubt
