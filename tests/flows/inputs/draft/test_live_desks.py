"""Exports of calls and chats in no known format, and headers that are missing or hard to tell."""

import random
from datetime import timedelta
from statistics import mean

import pytest

from known_exports import PEOPLE, calls, clock, intervals, table
from sasoc_engine.model.system import weekly_mask
from sasoc_flows.errors import InputError
from sasoc_schemas.config.calendars import windows_of
from ticket_exports import draft, plain, read, tickets

CALLS = calls()
MINUTES = mean(c.work for c in CALLS if c.work) / 60


def rows(cells, some=CALLS):
    return [[c.number, *cells(c)] for c in some]


def legs(c):
    """A few callers ring often. Every other call rings another phone first, for its first second."""
    caller = 100 + c.number % 9 if c.number % 5 < 2 else c.number
    rang = c.number % 2
    if rang:
        yield [c.queued, caller, f"g{c.number}", clock(1), "", "Missed"]
    at = c.queued + timedelta(seconds=rang)
    yield [
        at,
        caller,
        f"g{c.number}",
        clock(c.wait - rang),
        clock(c.work),
        "Answered" if c.work else "Missed",
    ]


PHONE_LOGS = {
    "three time stamps": table(
        "Ref,Start,Pickup,End,Duration", rows(lambda c: [c.queued, c.answered, c.ended, c.wait + c.work])
    ),
    "one date and three times of day": table(
        "Ref,Day,Arrived,Answered,Ended",
        rows(
            lambda c: [
                c.queued.date(),
                *(at and f"{at:%I:%M:%S %p}" for at in (c.queued, c.answered, c.ended)),
            ]
        ),
    ),
    "milliseconds": table(
        "Ref,Start,Wait (ms),Handle (ms)", rows(lambda c: [c.queued, c.wait * 1000, c.work * 1000])
    ).replace("Handle (ms)", "Talk (ms)"),
    "milliseconds without a name": table(
        "Ref,Start,Wait,Talk", rows(lambda c: [c.queued, c.wait * 1000, c.work * 1000])
    ),
    "hold and wrap-up": table(
        "Ref,Start,Queue time,Talk time,Hold time,Wrap-up code,Wrap-up time",
        rows(
            lambda c: [
                c.queued,
                c.wait,
                c.work and c.work - 25,
                5 * bool(c.work),
                c.number % 4,
                20 * bool(c.work),
            ]
        ),
    ),
    "outbound calls": table(
        "Start,Type,Wait,Talk",
        [[c.queued, *cells] for c in CALLS for cells in (["Entrante", c.wait, c.work], ["Saliente", 9, 9])],
    ),
    "legs": table(
        "Start,Origin,Call reference,Ring time,Talk time,Result", [leg for c in CALLS for leg in legs(c)]
    ),
}


@pytest.mark.parametrize("form", PHONE_LOGS)
def test_a_phone_log_gives_the_planners_figures(tmp_path, form):
    intake = draft(tmp_path, PHONE_LOGS[form]).log.intake
    (figures,) = intake.reading.systems.values()
    assert (figures.requests, figures.effort_minutes) == (len(CALLS), pytest.approx(MINUTES))
    assert figures.on_time == pytest.approx(mean(c.work > 0 and c.wait <= 20 for c in CALLS), abs=0.01)
    assert figures.abandoned == pytest.approx(mean(not c.work for c in CALLS))
    assert not intake.warnings


def test_a_live_queue_is_open_in_the_hours_of_its_shifts(tmp_path):
    drafted = draft(tmp_path, PHONE_LOGS["three time stamps"])
    (system,) = drafted.config.systems.values()
    assert (weekly_mask(windows_of(system.open)) == weekly_mask(windows_of(system.shifts))).all()
    assert any(guess.startswith("open: ") for guess in drafted.guesses)


def test_a_total_handling_time_is_divided_by_the_calls_handled(tmp_path):
    drafted = draft(tmp_path, table("Start,Offered,Handled,Handle time (s)", intervals(calls(4000))))
    assert drafted.log.requests.effort_minutes.mean() == pytest.approx(5, rel=0.05)


def test_chats_get_a_response_target_and_a_machines_are_left_out(tmp_path):
    drafted = draft(
        tmp_path,
        table("Room,Owner,Chat start,Chat end", rows(lambda c: [c.agent or "System", c.queued, c.ended])),
    )
    (system,) = drafted.config.systems.values()
    assert (system.slas[0].measure, len(drafted.log.requests)) == ("response", sum(c.work > 0 for c in CALLS))
    assert "Secret" not in drafted.config.text


@pytest.mark.parametrize(
    ("heading", "inbound", "outbound"), [("Direction", "I", "O"), ("Call type", "Inbound", "Manual")]
)
def test_calls_that_the_desk_dialled_are_no_demand(tmp_path, heading, inbound, outbound):
    def cells(c):
        is_inbound = c.number % 4
        dialled = 2999990 + c.number // 50 if is_inbound else 5550000 + c.number
        return [c.queued, inbound if is_inbound else outbound, dialled, clock(c.work)]

    drafted = draft(tmp_path, table(f"Call ID,Start,{heading},Called Number,Talk time", rows(cells)))
    assert len(drafted.log.requests) == sum(c.number % 4 > 0 for c in CALLS)


def test_queues_that_share_their_agents_are_one_system(tmp_path):
    def cells(c):
        queue = ("Sales", "Billing", "Night")[c.number % 3]
        return [c.queued, queue, "Lee Secret" if queue == "Night" and c.work else c.agent, c.work]

    drafted = draft(tmp_path, table("Ref,Start,Queue,Agent,Talk", rows(cells)))
    assert {frozenset(name.split(" + ")) for name in drafted.config.systems} == {
        frozenset(["Sales", "Billing"]),
        frozenset(["Night"]),
    }
    assert len(drafted.log.requests) == len(CALLS)


@pytest.mark.parametrize("heading", ["Talk time", "Time spent"])
def test_a_quiet_saturday_is_kept(tmp_path, heading):
    busy = calls(4000, abandon=0)
    fridays = [c for c in busy if c.queued.weekday() == 4 and c.queued.hour < 12]
    saturdays = [c._replace(number=-c.number, queued=c.queued + timedelta(days=1)) for c in fridays[::24]]
    drafted = draft(
        tmp_path,
        table(
            f"Ref,Start,Resolved,{heading}",
            rows(lambda c: [c.queued, c.ended, clock(c.work)], busy + saturdays),
        ),
    )
    assert any(5 in shift.days for shift in drafted.config.systems["desk"].shifts)
    assert len(drafted.log.requests) == len(busy + saturdays)


def test_places_are_no_customers_and_spam_is_no_demand(tmp_path):
    some = tickets(400)
    columns = (
        ("Location", lambda t: f"Site {t.number % 7}"),
        ("State", lambda t: ["spam", "merged", "closed", "closed"][t.rank]),
    )
    requests = draft(tmp_path, plain(some, *columns)).log.requests
    assert (set(requests.customer), len(requests)) == ({"all"}, sum(t.rank > 1 for t in some))


@pytest.mark.parametrize("seed", range(12))
def test_a_file_without_a_header_is_refused_and_names_nobody(tmp_path, seed):
    draw = random.Random(seed)
    spelling = draw.choice(
        ["%Y-%m-%d %H:%M:%S", "%d/%m/%y %H:%M", "%A, %B %d, %Y %I:%M %p", "%s", "%d.%m.%Y"]
    )
    others = [
        lambda c: c.agent,
        lambda c: "System",
        lambda c: "Queue",
        lambda c: c.work,
        lambda c: "Customer",
    ]
    cells = [
        lambda c: c.queued.strftime(spelling),
        lambda c: PEOPLE[0],
        *draw.sample(others, draw.randrange(1, 5)),
    ]
    draw.shuffle(cells)
    title = draw.choice([[], [[f"Calls of {PEOPLE[0]}"]]])
    text = table("", title + [[cell(c) for cell in cells] for c in CALLS[:80]], draw.choice(",;\t|"))
    for attempt in (draft, read):
        with pytest.raises(InputError, match="has no header") as refusal:
            attempt(tmp_path, text)
        assert "Secret" not in str(refusal.value)
        (tmp_path / "logs").rename(tmp_path / attempt.__name__)


def test_a_header_and_a_query_can_be_given(tmp_path):
    text = table("", [[c.queued, c.work, c.number % 2] for c in CALLS])
    drafted = draft(
        tmp_path, text, header=["start", "talk", "odd"], sql="SELECT start, talk\nFROM export WHERE odd = 1"
    )
    assert len(drafted.log.requests) == len(CALLS) / 2


def hours_of(drafted):
    (system,) = drafted.config.systems.values()
    return {(day, shift.start / 60, shift.end / 60) for shift in system.shifts for day in shift.days}


def test_one_odd_date_opens_no_hour(tmp_path):
    wednesday = next(c for c in CALLS if c.queued.weekday() == 2 and c.work)
    early = [wednesday._replace(queued=wednesday.queued.replace(hour=7, minute=5 * n)) for n in range(9)]
    text = table("Ref,Start,Talk", [[n, c.queued, c.work] for n, c in enumerate(CALLS + early)])
    assert hours_of(draft(tmp_path, text)) == {(day, 9, 15) for day in range(5)}


def test_a_few_calls_on_a_weekdays_only_date_give_it_no_hours_of_its_own(tmp_path):
    week = [c for c in calls(4000) if c.queued.day in range(9, 14) and c.queued.month == 3]
    thin = [c for c in week if c.queued.weekday() != 2 or (c.queued.hour < 11 and c.number % 8 == 0)]
    text = table("Ref,Start,Talk", rows(lambda c: [c.queued, c.work], thin))
    assert hours_of(draft(tmp_path, text)) == {(day, 9, 15) for day in range(5)}


def test_a_small_queue_joins_the_one_whose_agents_it_shares_and_links_no_others(tmp_path):
    def cells(c):
        desk = ("Sales", "Billing", "Repairs")[c.number % 3]
        is_small = c.number % 50 == 0
        return [
            c.queued,
            "VIP" if is_small else desk,
            c.agent and f"{desk[0]}{PEOPLE.index(c.agent)}x",
            c.work,
        ]

    some = calls(2000)
    drafted = draft(tmp_path, table("Ref,Start,Queue,Agent,Talk", rows(cells, some)))
    assert sorted(name.count(" + VIP") for name in drafted.config.systems) == [0, 0, 1]
    assert len(drafted.log.requests) == len(some)
