import re
from datetime import datetime, timedelta

import pytest

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.fitting.desk import model_desk
from ticket_exports import as_csv, draft, guess_on, plain, tickets

TICKETS = tickets(400, teams=("Billing", "Product"))
MEAN_MINUTES = sum(ticket.seconds for ticket in TICKETS) / len(TICKETS) / 60
PEOPLE = ("Pat Secret", "Sam Secret", "Kim Secret")


def person(ticket):
    return PEOPLE[ticket.number % 3]


def finished(ticket):
    return ticket.opened + timedelta(hours=3, minutes=ticket.number % 50)


def after(**length):
    return lambda ticket: ticket.opened + timedelta(**length)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("TotalHandleDuration", lambda t: timedelta(seconds=t.seconds)),
        ("Durée totale", lambda t: f"{t.seconds // 60} minutes {t.seconds % 60} secondes"),
        ("Kesto", lambda t: f"0{timedelta(seconds=t.seconds)}"),
        ("Tempo gasto (min)", lambda t: t.seconds / 60),
    ],
)
def test_effort_is_found_by_its_words_or_its_spelling(tmp_path, heading, cell):
    drafted = draft(
        tmp_path, plain(TICKETS, ("Wait time", lambda t: f"{t.number % 50} min"), (heading, cell))
    )
    assert drafted.log.requests.effort_minutes.mean() == pytest.approx(MEAN_MINUTES)


def test_a_duration_that_is_the_time_until_closing_is_not_effort(tmp_path):
    closed = ("Closed", lambda t: t.opened + timedelta(seconds=t.seconds))
    drafted = draft(tmp_path, plain(TICKETS, closed, ("Duration", lambda t: t.seconds)))
    assert drafted.log.requests.effort_minutes.isna().all()


def test_effort_that_is_older_than_the_history_gives_the_assumption(tmp_path):
    old = [t._replace(opened=t.opened - timedelta(weeks=40)) for t in TICKETS]
    drafted = draft(
        tmp_path, plain(old + TICKETS, ("Effort (s)", lambda t: t.seconds if t.opened.year < 2026 else ""))
    )
    assert "older than the history" in guess_on(drafted, "assumed_effort")
    assert drafted.config.systems["desk"].assumed_effort[0].mean_minutes == pytest.approx(
        MEAN_MINUTES, rel=0.01
    )


@pytest.mark.parametrize("heading", ["Agent Group", "Zugewiesen an - Techniker-Gruppe", "Cola", "workgroup"])
def test_teams_are_found(tmp_path, heading):
    assert set(draft(tmp_path, plain(TICKETS, (heading, lambda t: t.team))).config.systems) == {
        "Billing",
        "Product",
    }


def test_a_priority_is_found_by_its_labels_and_a_constant_one_is_passed_over(tmp_path):
    names = ("Majeure", "Haute", "Moyenne", "Basse")
    drafted = draft(
        tmp_path, plain(TICKETS, ("Severity", lambda t: "Low"), ("Niveau", lambda t: names[t.rank]))
    )
    assert drafted.config.systems["desk"].priorities == names


def test_candidates_are_named_and_can_be_chosen(tmp_path):
    export = plain(TICKETS, ("Osasto", lambda t: t.team), ("Työ", lambda t: t.seconds), ("Valmis", finished))
    unsure = draft(tmp_path, export)
    for field, header in {"system": "Osasto", "resolved_at": "Valmis"}.items():
        assert f'candidates are "{header}"' in guess_on(unsure, field)
    assert [option.keys["effort"] for option in unsure.question.options] == [False, "Työ"]
    sure = draft(tmp_path, export, columns=["system=osasto", "effort=Työ", "resolved_at="])
    assert set(sure.config.systems) == {"Billing", "Product"}
    assert sure.log.requests.effort_minutes.mean() == pytest.approx(MEAN_MINUTES)
    assert "candidates" not in sure.config.text


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("effort", "write FIELD=HEADER"),
        ("efort=Created", 'did you mean "effort"'),
        ("id=Creatd", 'did you mean "Created"'),
    ],
)
def test_a_wrong_choice_is_explained(tmp_path, option, message):
    with pytest.raises(InputError, match=f"^--column.*{message}"):
        draft(tmp_path, plain(TICKETS), columns=[option])


def test_stray_old_requests_do_not_thin_a_teams_week(tmp_path):
    few = TICKETS[::3]
    strays = [few[0]._replace(opened=datetime(2025, 11, 3, 9))]
    text = draft(tmp_path, plain(strays + few, ("Team", lambda t: t.team))).config.text
    weekly = sum(t.team == "Billing" for t in few) / 4
    assert f"[systems.Billing]  # {weekly:.0f} requests in an average week" in text


def test_a_few_days_give_no_weekly_figure(tmp_path):
    short = [t for t in TICKETS if t.opened < datetime(2026, 3, 12)]
    text = draft(tmp_path, plain(short, ("Team", lambda t: "Desk"))).config.text
    assert f"# {len(short)} requests in 3 days, too few days" in text


def test_a_ticket_desks_outcomes_are_mapped_and_nobody_is_named(tmp_path):
    columns = [
        ("Fällig am", after(days=2)),
        ("Geschlossen am", after(days=5)),
        ("Gelöst am", after(hours=3)),
        ("Pausiert (min)", lambda t: 20),
        ("On hold (min)", lambda t: 30),
        ("Bearbeiter", person),
        ("Team", person),
        ("Customer", lambda t: f"secret{t.rank}@example.com"),
    ]
    drafted = draft(tmp_path, plain(TICKETS, *columns))
    requests = drafted.log.requests
    assert set(requests.resolved_at - requests.opened_at) == {timedelta(hours=3)}
    assert (set(requests.hold_minutes), requests.agent.nunique()) == ({30}, 3)
    assert "secret" not in drafted.config.text.lower()


@pytest.mark.parametrize(
    "outcome",
    [
        ("Answered (Y/N)", lambda t: "NY"[t.rank > 0]),
        ("Abandoned", lambda t: int(t.rank == 0)),
        ("Resultado", lambda t: "Atendida" if t.rank else "Abandonada"),
    ],
    ids=lambda outcome: outcome[0],
)
def test_a_phone_queue_is_drafted_as_one(tmp_path, outcome):
    saturday = [t._replace(opened=t.opened + timedelta(days=5)) for t in tickets(60, hours=(19, 23), days=1)]
    calls = sorted(TICKETS + saturday, key=lambda t: t.opened)
    talk = ("Talk time", lambda t: t.seconds // 10 if t.rank else "")
    drafted = draft(tmp_path, plain(calls, outcome, talk, ("Queue time", lambda t: 45), ("Agent", person)))
    system, requests = drafted.config.systems["desk"], drafted.log.requests
    assert [(sla.measure, sla.within_minutes * 60) for sla in system.slas] == [("response", 20)]
    assert [(shift.days, shift.start / 60, shift.end / 60) for shift in system.shifts] == [
        ((0, 1, 2, 3, 4), 8, 18),
        ((5,), 19, 23),
    ]
    assert requests.abandoned.sum() == sum(t.rank == 0 for t in calls)
    assert set((requests.started_at - requests.opened_at).dropna()) == {timedelta(seconds=45)}
    assert "Secret" not in drafted.config.text


def test_a_zone_that_the_times_name_is_used(tmp_path):
    export = "Created\n" + "\n".join(f"{t.opened} (America/Sao_Paulo)" for t in TICKETS)
    drafted = draft(tmp_path, export)
    assert drafted.config.timezone == "America/Sao_Paulo"
    assert drafted.log.requests.opened_at.dt.tz_localize(None).tolist() == [t.opened for t in TICKETS]


def test_effort_is_estimated_where_the_log_tells_it_and_assumed_where_not(tmp_path):
    free = dict.fromkeys(PEOPLE, datetime.min)
    rows = [["Created", "Team", "Resolved", "Resolved by"]]
    worked = tickets(1200)
    for ticket in worked:  # first come, first served, by three people
        worker = min(free, key=free.get)
        free[worker] = max(free[worker], ticket.opened) + timedelta(seconds=ticket.seconds / 1.5)
        rows.append([ticket.opened, "Desk", free[worker].replace(microsecond=0), worker])
    rows += [[ticket.opened, "Field", "", ""] for ticket in TICKETS]
    drafted = draft(tmp_path, as_csv(rows))
    systems = drafted.config.systems
    assert (bool(systems["Desk"].assumed_effort), bool(systems["Field"].assumed_effort)) == (False, True)
    told = float(re.search(r'([\d.]+) minutes for "Desk"', guess_on(drafted, "estimated effort"))[1])
    assert told == pytest.approx(sum(t.seconds for t in worked) / len(worked) / 90, rel=0.2)
    for name in systems:
        assert model_desk(drafted.config, name, drafted.log, drafted.as_of).fit.demand.load().sum() > 0
    assert "Secret" not in drafted.config.text


def test_a_caller_on_a_ticket_makes_no_phone_queue(tmp_path):
    export = plain(
        TICKETS, ("Anrufer", person), ("Calls made", lambda t: t.rank), ("Resolved", after(hours=20))
    )
    assert draft(tmp_path, export).config.systems["desk"].slas[0].measure == "resolution"
