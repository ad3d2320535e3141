from datetime import timedelta

import pytest

from desk_logs import DESK, MIDNIGHT, steady, table
from sasoc_flows.errors import InputError
from ticket_exports import read

SLOW = steady(20, 150, days_to_close=10)
WINDOW = MIDNIGHT - timedelta(weeks=5)


def export(requests, heading="Closed", now=MIDNIGHT):
    rows = [[r.number, r.opened, r.closed if r.closed < now else ""] for r in requests]
    return table(f"id,opened_at,{heading}", rows)


@pytest.mark.parametrize("heading", ["Closed", "Date de clôture", "Zamkniete"])
def test_an_export_chosen_by_closing_date_is_refused(tmp_path, heading):
    text = export([r for r in SLOW if WINDOW <= r.closed < MIDNIGHT], heading)
    with pytest.raises(InputError, match=f'chosen by closing date: "{heading}" begins on 2026-03-02'):
        read(tmp_path, text, system=DESK)


def test_weekly_exports_by_closing_date_are_judged_together(tmp_path):
    weeks = {
        f"{week}.csv": export([r for r in SLOW if (r.closed - WINDOW).days // 7 == week]) for week in range(5)
    }
    with pytest.raises(InputError, match="chosen by closing date"):
        read(tmp_path, weeks, system=DESK)


def test_adding_the_open_requests_makes_it_whole_from_its_first_closing(tmp_path):
    text = export([r for r in SLOW if r.closed >= WINDOW])
    (doubt,) = read(tmp_path, text, system=DESK).intake.doubts
    assert "lack the requests that closed before 2026-03-02" in doubt
    assert not read(tmp_path, text, system=DESK, weeks=5).intake.warnings


def test_an_export_without_its_open_requests_raises_a_doubt(tmp_path):
    (doubt,) = read(tmp_path, export([r for r in SLOW if r.closed < MIDNIGHT]), system=DESK).intake.doubts
    assert "has no open requests" in doubt


def closed_monthly(request):
    return request._replace(
        closed=(request.opened.replace(day=1) + timedelta(days=32)).replace(day=1, hour=6)
    )


@pytest.mark.parametrize(
    "text",
    [
        export(SLOW),
        export([r for r in SLOW if r.opened >= WINDOW]),
        export(SLOW, now=MIDNIGHT + timedelta(weeks=52)),
        export(map(closed_monthly, SLOW)),
        export([r for r in steady(8, 150, days_to_close=0.02) if r.closed >= WINDOW]),
    ],
    ids=["growing", "rolling", "made much later", "closed in batches", "a quick desk"],
)
def test_a_whole_export_raises_no_alarm(tmp_path, text):
    assert not read(tmp_path, text, system=DESK).intake.warnings
