from datetime import UTC, datetime, timedelta, timezone
from email.utils import format_datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.table import AmbiguityError, Column
from sasoc_flows.inputs.ingest.values.times import read_times

ZONE = "Europe/Amsterdam"
QUICK = settings(derandomize=True, deadline=None, database=None, max_examples=20)
MOMENTS = st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)).map(
    lambda at: at.replace(microsecond=0, fold=0)
)
SPANISH = ["ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sept", "oct", "nov", "dic"]
FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]

WALL_SPELLINGS = {
    **{
        pattern: lambda at, pattern=pattern: at.strftime(pattern)
        for pattern in [
            "%Y-%m-%d %H:%M:%S",
            "%Y-%m-%dT%H:%M:%S.%f",
            "%Y/%m/%d %H:%M:%S",
            "%Y%m%dT%H%M%S",
            "%Y%m%d%H%M%S",
            "%d/%m/%Y %H:%M:%S",
            "%d.%m.%Y, %H.%M.%S",
            "%m-%d-%Y %H:%M:%S",
            "%m/%d/%y %I:%M:%S %p",
            "%d/%b/%y %I:%M:%S %p",
            "%d-%b-%Y %H:%M:%S",
            "%A, %B %d, %Y at %I:%M:%S%p",
            "%a %b %d %H:%M:%S %Y",
        ]
    },
    "unpadded": lambda at: f" {at.day}/{at.month}/{at.year}  {at.hour}:{at:%M:%S} ",
    "narrow space": lambda at: f"{at:%b %d, %Y, %I:%M:%S}\u202f{at:%p}",
    "Spanish": lambda at: f"{at:%d}/{SPANISH[at.month - 1]}/{at:%y %I:%M:%S} {'ap'[at.hour > 11]}. m.",
    "French": lambda at: f"{at.day} {FRENCH[at.month - 1]} {at:%Y %H:%M:%S}",
    "Japanese": lambda at: f"{at.year}年{at.month}月{at.day}日 {at:%H:%M:%S}",
    "serial": lambda at: str((at - datetime(1899, 12, 30)) / timedelta(days=1)),
    "serial with a comma": lambda at: f"{(at - datetime(1899, 12, 30)) / timedelta(days=1):.7f}".replace(
        ".", ","
    ),
}
OFFSET_SPELLINGS = {
    "ISO": datetime.isoformat,
    "no colon": lambda at: at.strftime("%Y-%m-%dT%H:%M:%S.000%z"),
    "spaced": lambda at: at.strftime("%d %b %Y %H:%M:%S GMT%z"),
    "mail": format_datetime,
    "Z": lambda at: at.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
    "named": lambda at: at.astimezone(ZoneInfo("America/New_York")).strftime("%Y-%m-%d %H:%M:%S %Z"),
    "epoch": lambda at: str(int(at.timestamp())),
    "epoch milliseconds": lambda at: f"{int(at.timestamp())}000",
}


def times(texts, date_format=None, zone=ZONE):
    return read_times(Column.of(texts), zone, date_format).tolist()


def in_utc(at):
    return (at if at.tzinfo else at.replace(tzinfo=ZoneInfo(ZONE))).astimezone(UTC).replace(tzinfo=None)


@pytest.mark.parametrize("spelling", WALL_SPELLINGS)
@QUICK
@given(MOMENTS)
def test_wall_clock_times_round_trip(spelling, at):
    moments = [at, at.replace(day=28, hour=12)]  # the second settles day or month first
    assert times([WALL_SPELLINGS[spelling](each) for each in moments]) == [in_utc(each) for each in moments]


@pytest.mark.parametrize("spelling", OFFSET_SPELLINGS)
@QUICK
@given(MOMENTS.filter(lambda at: at.year > 2001), st.integers(-48, 56))
def test_times_with_an_offset_round_trip(spelling, at, quarters):
    at = at.replace(tzinfo=timezone(timedelta(minutes=15 * quarters)))
    assert times([OFFSET_SPELLINGS[spelling](at)]) == [in_utc(at)]


@pytest.mark.parametrize(
    "pattern",
    [
        "%y%m%d %H:%M:%S",
        "%m/%d/%Y %H:%M:%S",
        "%d/%m/%Y %H:%M:%S",
        "%H:%M:%S on %y.%d.%m",
        "%d%b%Y:%I:%M:%S%p",
    ],
)
@QUICK
@given(MOMENTS)
def test_a_configured_format_round_trips(pattern, at):
    assert times([at.strftime(pattern)], pattern) == [in_utc(at)]


def test_a_format_also_orders_dates_that_were_saved_in_another_way():
    read = times(["1.2.26 9:00:30", "2026-01-02 09:00"], "%m/%d/%Y %H:%M", "UTC")
    assert read == [datetime(2026, 1, 2, 9, 0, 30), datetime(2026, 1, 2, 9)]


def test_both_clock_changes():
    skipped, twice = times(["2026-03-29 02:30", "2026-10-25 02:30"])
    assert (skipped, twice) == (datetime(2026, 3, 29, 1, 30), datetime(2026, 10, 25, 0, 30))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "?",
        "2026-02-30 09:00",
        "2026-01-05 25:00",
        "2026-01-05 13:00 AM",
        "1970-01-01 00:00",
        "9999-12-31 23:59",
        "2026-01-05 09:00 IST",
        "5 Jui 2026 09:00",
        "42",
    ],
)
def test_what_is_no_time(text):
    assert times([text, "2026-01-05 09:00"]) == [None, datetime(2026, 1, 5, 8)]


def test_dates_that_read_both_ways_are_never_guessed():
    with pytest.raises(AmbiguityError, match=r'"01/02/2026 09:00" reads both .* date_format'):
        times(["01/02/2026 09:00", "03/02/2026 09:00"])


def test_one_typing_error_does_not_decide_the_order():
    month_first = [f"03/{day:02}/2026 {hour}:00" for day in range(1, 13) for hour in range(24)]
    with pytest.raises(AmbiguityError):
        times([*month_first, "30/03/2026 9:00"])


@pytest.mark.parametrize(
    ("texts", "date_format", "message"),
    [
        (["25/01/2026 09:00", "01/26/2026 09:00"], None, "has the day first and"),
        (["01/02/2026 09:00", "01/26/2026 09:00"], "%d/%m/%Y %H:%M", "does not fit the order"),
        ([f"26/01/{day} 09:00" for day in range(10, 20)], None, "may begin with its year"),
        ([f"2026-01-{day}" for day in range(10, 20)], None, "no time of day"),
        ([f"2026-01-{day} 00:00:00" for day in range(10, 20)], None, "no time of day"),
        (
            [f"2026-{day:02}-03 09:00" if day <= 12 else f"{day}/03/2026 09:00" for day in range(1, 31)],
            None,
            "a spreadsheet has swapped day and month",
        ),
    ],
)
def test_a_column_that_cannot_be_trusted_is_refused(texts, date_format, message):
    with pytest.raises(InputError, match=message):
        times(texts, date_format)


@settings(QUICK, max_examples=200)
@given(st.text("0123456789-/.: +TZapm\n\u0130\u0663年", max_size=30) | st.text(max_size=20))
def test_any_text_leaves_its_neighbour_alone(text):
    assert times([text, "2026-01-05 09:00"], "%d/%m/%Y %H:%M")[1] == datetime(2026, 1, 5, 8)


@pytest.mark.parametrize(
    ("zone", "utc_hour"),
    [
        (" (Europe/Berlin)", 10),
        ("[America/Port-au-Prince]", 16),
        (" Asia/Tokyo", 3),
        (" (Pacific Daylight Time)", 19),
        (" CST (Asia/Shanghai)", 4),
        ("+01:00[Europe/Berlin]", 11),
        ("Z[Europe/Berlin]", 12),
    ],
)
def test_a_named_zone_is_honoured_unless_there_is_an_offset(zone, utc_hour):
    (time,) = read_times(Column.of([f"2026-07-06 12:00:00{zone}"]), "Australia/Sydney")
    assert str(time).startswith(f"2026-07-06T{utc_hour:02}:00")


DAYS = {
    "serial": lambda at: str((at - datetime(1899, 12, 30)).days),
    "date": lambda at: f"{at:%Y-%m-%d}",
    "at midnight": lambda at: f"{at:%Y-%m-%d} 00:00:00",
    "at 12 AM": lambda at: f"{at:%b %d, %Y} 12:00:00 AM",
}
CLOCKS = {
    "share of a day": lambda at: f"{(at.hour * 3600 + at.minute * 60 + at.second) / 86_400:.9f}".rstrip(
        "0"
    ).rstrip("."),
    "clock": lambda at: f"{at:%H:%M:%S}",
    "on day zero": lambda at: f"12/30/1899 {at:%I:%M:%S %p}",
    "on the day of the export": lambda at: f"2026-06-15 {at:%H:%M:%S}",
}


@pytest.mark.parametrize("day", DAYS)
@pytest.mark.parametrize("clock", CLOCKS)
@settings(QUICK, max_examples=5)
@given(st.lists(MOMENTS.filter(lambda at: at.minute), min_size=4, max_size=9))
def test_one_cell_gives_the_date_and_another_the_time_whatever_fills_the_rest(day, clock, moments):
    moments = [*moments, datetime(2026, 3, 2, 6), datetime(2026, 3, 2, 9), datetime(2026, 3, 2)]
    days, clocks = (Column.of(list(map(spell, moments))) for spell in (DAYS[day], CLOCKS[clock]))
    assert read_times(days.joined(clocks), "UTC").tolist() == moments


def test_two_whole_times_are_not_joined_and_a_clock_with_a_point_is_no_share():
    texts = [
        "2026-03-02 08:00:00 2026-03-04 09:30:00",
        "2026-03-02 0.25",
        "2026-03-02 8.25",
        "2026-03-02 9.25",
    ]
    times = read_times(Column.of(texts), "UTC").tolist()
    assert times == [None, *(datetime(2026, 3, 2, hour, 25) for hour in (0, 8, 9))]
