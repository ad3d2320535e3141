"""The same tickets, exported with different kinds of rows and under headers in several languages."""

import random
from collections import Counter, defaultdict
from datetime import timedelta

import pytest

from ticket_exports import as_csv, draft, tickets

TICKETS = tickets(400, teams=("Nord", "Süd"))
MEAN_MINUTES = sum(ticket.seconds for ticket in TICKETS) / len(TICKETS) / 60
HOUR = timedelta(hours=1)


def events(states=("Neu", "In Arbeit", "Wartet auf Kunde", "Gelöst")):
    return [(t, t.opened + step * HOUR, state) for t in TICKETS for step, state in enumerate(states)]


def entries(ticket):
    """A ticket's seconds, in one to four parts."""
    cuts = sorted(random.Random(ticket.number).sample(range(1, ticket.seconds), ticket.number % 4))
    return [end - start for start, end in zip([0, *cuts], [*cuts, ticket.seconds], strict=True)]


def shuffled(rows):
    return random.Random(0).sample(rows, len(rows))


def opening_times(drafted):
    return sorted(drafted.log.requests.opened_at.dt.tz_localize(None))


UPDATES = {
    "German, in order of time": lambda: (
        [
            ["Zeitstempel", "Vorgang", "Zustand"],
            *sorted([at, f"V-{t.number}", state] for t, at, state in events()),
        ]
    ),
    "no known word, shuffled": lambda: (
        [
            ["Aika", "Tunniste", "Tila", "Asiakas"],
            *shuffled(
                [
                    [at, t.number, state, f"A{t.number % 37}"]
                    for t, at, state in events(("Uusi", "Työn alla", "Valmis"))
                ]
            ),
        ]
    ),
    "with an id for each update": lambda: (
        [["id", "ticket_id", "created_at", "status"]]
        + [[n, t.number, at, state] for n, (t, at, state) in enumerate(events(("new", "open", "solved")))]
    ),
    "process mining": lambda: (
        [["case:concept:name", "concept:name", "time:timestamp", "org:resource"]]
        + [[f"c{t.number}", state, at, f"R{at.minute % 7}"] for t, at, state in events(("A", "B", "C"))]
    ),
    "Spanish, with the opening on each row": lambda: (
        [["Folio", "Fecha de cambio", "Fecha de alta", "Estado"]]
        + [[t.number, at, t.opened, state] for t, at, state in events(("Nuevo", "En espera", "Cerrado"))]
    ),
}


@pytest.mark.parametrize("form", UPDATES)
def test_updates_are_one_request_at_its_earliest_time(tmp_path, form):
    drafted = draft(tmp_path, as_csv(UPDATES[form]()))
    assert "an update of a request" in drafted.row
    assert opening_times(drafted) == [t.opened for t in TICKETS]
    requests = drafted.log.requests
    assert (requests.resolved_at - requests.opened_at).between(2 * HOUR, 3 * HOUR).all()
    assert not drafted.log.intake.warnings


def test_a_running_total_of_effort_is_not_summed(tmp_path):
    rows = [["Number", "Opened", "Updated", "Time worked (s)"]] + [
        [t.number, t.opened, t.opened + step * HOUR, sum(entries(t)[: step + 1])]
        for t in TICKETS
        for step in range(len(entries(t)))
    ]
    assert draft(tmp_path, as_csv(rows)).log.requests.effort_minutes.mean() == pytest.approx(MEAN_MINUTES)


@pytest.mark.parametrize(
    "header",
    [
        ["N° demande", "Date de création", "Date de saisie", "Durée (s)"],
        ["Ticketnummer", None, "Buchung", "Aufwand"],
        ["Issue Key", None, "Work date", "Seconds spent"],
    ],
)
def test_time_entries_are_summed(tmp_path, header):
    rows = [header] + [
        [t.number, t.opened, t.opened + step * 7 * HOUR, seconds]
        for t in TICKETS
        for step, seconds in enumerate(entries(t))
    ]
    drafted = draft(
        tmp_path, as_csv([cell for cell, name in zip(row, header, strict=True) if name] for row in rows)
    )
    assert "a time entry" in drafted.row
    assert opening_times(drafted) == [t.opened for t in TICKETS]
    assert drafted.log.requests.effort_minutes.mean() == pytest.approx(MEAN_MINUTES, rel=0.01)


def test_the_legs_of_a_call_are_one_call(tmp_path):
    rows = [["Segment ID", "Conversation ID", "Start", "Talk time"]] + [
        [f"{t.number}-{leg}", f"c{t.number}", t.opened + leg * HOUR / 20, timedelta(seconds=1 + seconds // 9)]
        for t in TICKETS
        for leg, seconds in enumerate(entries(t))
    ]
    drafted = draft(tmp_path, as_csv(rows))
    assert "a leg of a call" in drafted.row
    assert opening_times(drafted) == [t.opened for t in TICKETS]
    assert drafted.log.requests.effort_minutes.mean() == pytest.approx(MEAN_MINUTES / 9, rel=0.02)


@pytest.mark.parametrize(
    "header",
    [
        ["Datum", "Uhrzeit", "Angenommene Anrufe", "Eingehende Anrufe", "Mittlere Bearbeitungszeit"],
        ["Fecha", "Franja", "Atendidas", "Recibidas", "TMO"],
        ["Päivä", "Klo", "Answered", "Saapuneet", "AHT"],
    ],
)
def test_totals_of_intervals_count_every_request(tmp_path, header):
    calls = tickets(4000)
    seconds = defaultdict(list)
    for call in calls:
        seconds[call.opened.replace(minute=call.opened.minute // 30 * 30)].append(call.seconds / 6)
    rows = [
        [at.date(), f"{at:%H:%M}", len(s) - 1, len(s), round(sum(s) / len(s))] for at, s in seconds.items()
    ]
    drafted = draft(tmp_path, as_csv([header, *rows]))
    assert "the total of an interval" in drafted.row
    assert len(drafted.log.requests) == len(calls)
    mean = sum(call.seconds for call in calls) / len(calls) / 360
    assert drafted.log.requests.effort_minutes.mean() == pytest.approx(mean, rel=0.02)


def test_an_intervals_mean_effort_is_told_from_its_total(tmp_path):
    starts = sorted({t.opened.replace(minute=0) for t in TICKETS})
    rows = [
        [at, calls := 5 + n * 7 % 30, calls, calls * (240 + n % 3), 240 + n % 3]
        for n, at in enumerate(starts)
    ]
    drafted = draft(
        tmp_path, as_csv([["Start", "Offered", "Calls handled", "Handle time", "Handle (mean)"], *rows])
    )
    assert drafted.log.requests.effort_minutes.mean() == pytest.approx(4, rel=0.02)


def test_daily_totals_are_drafted_for_a_forecast(tmp_path):
    days = Counter(t.opened.date() for t in TICKETS)
    drafted = draft(tmp_path, as_csv([["Day", "Tickets"], *days.items()]))
    assert not drafted.has_hours
    assert drafted.log.daily.requests.sum() == len(TICKETS)


REQUESTS = {
    "a customer's number repeats": [
        ("Konto", lambda t: 5000 + t.number * 7 % 90),
        ("Status", lambda t: t.rank),
    ],
    "callers ring again": [("Nummer des Anrufers", lambda t: 5550000 + t.number // 2)],
    "each queue has its own counter": [
        ("Line", lambda t: f"L{t.number % 2}"),
        ("Call ID", lambda t: t.number // 2 + t.number % 2 * 30),
    ],
    "a count that is no total": [("Ticket ID", lambda t: t.number), ("Contact count", lambda t: t.rank)],
}


@pytest.mark.parametrize("form", REQUESTS)
def test_what_only_looks_repeated_or_totalled_is_a_request_a_row(tmp_path, form):
    header = ["Created", *(name for name, _ in REQUESTS[form])]
    rows = [
        [t.opened.replace(minute=t.opened.minute // 15 * 15), *(cell(t) for _, cell in REQUESTS[form])]
        for t in TICKETS
    ]
    drafted = draft(tmp_path, as_csv([header, *rows]))
    assert drafted.row == "Each row is a request."
    assert len(drafted.log.requests) == len(TICKETS)


@pytest.mark.parametrize(("every", "hand_offs"), [(2, True), (100, False)])
def test_hand_offs_are_counted_where_they_are_common(tmp_path, every, hand_offs):
    rows = [["Case", "Changed", "Team", "Status"]] + [
        [t.number, at, "Second" if at > t.opened and t.number % every == 0 else "First", state]
        for t, at, state in events(("New", "Active", "Resolved"))
    ]
    drafted = draft(tmp_path, as_csv(rows))
    assert drafted.config.logs.hand_offs == hand_offs
    assert any(guess.startswith("hand_offs: ") for guess in drafted.guesses)
    assert (drafted.log.requests.system == "First").sum() == (400 if hand_offs else 396)
