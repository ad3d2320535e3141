from datetime import date, datetime, timedelta

import pytest

import ticket_exports
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.draft import draft_config
from ticket_exports import as_csv, draft, plain, real_log, rows_of, tickets

TICKETS = tickets(400, teams=("Unix", "Service Desk"))
MEAN_MINUTES = sum(ticket.seconds for ticket in TICKETS) / len(TICKETS) / 60


def subjects(drafted):
    return [guess.partition(":")[0] for guess in drafted.guesses]


@pytest.mark.parametrize(
    ("vendor", "priorities", "has_effort"),
    [
        ("ServiceNow", ("1 - Critical", "2 - High", "3 - Moderate", "4 - Low"), False),
        ("Jira", ("Highest", "High", "Medium", "Lowest"), True),
        ("Zendesk", ("Urgent", "High", "Normal", "Low"), False),
        ("Freshdesk", ("Urgent", "High", "Medium", "Low"), True),
    ],
)
def test_a_vendors_export_is_understood(tmp_path, vendor, priorities, has_effort):
    drafted = draft(tmp_path, getattr(ticket_exports, vendor.lower())(TICKETS))
    requests, system = drafted.log.requests, drafted.config.systems["Unix"]
    assert (drafted.config.logs.known.title, system.priorities) == (vendor, priorities)
    assert sorted(
        zip(
            requests.opened_at.dt.tz_localize(None),
            requests.system,
            requests.customer,
            requests.priority,
            strict=True,
        )
    ) == sorted((t.opened, t.team, t.customer, priorities[t.rank]) for t in TICKETS)
    assert ("assumed_effort" in subjects(drafted)) != has_effort
    if has_effort:
        assert requests.effort_minutes.mean() == pytest.approx(MEAN_MINUTES, rel=0.05)
    assert {"timezone", "as_of", "slas", "shifts"} <= set(subjects(drafted))
    assert drafted.config.text.count("# GUESS: ") == len(drafted.guesses)
    assert "Secret" not in drafted.config.text


def test_a_localised_export_of_another_vendor(tmp_path):
    names = ["Muito alta", "Alta", "Média", "Baixa"]
    rows = [
        ["ID", "Entidade", "Última atualização", "Data de abertura", "Prioridade", "Tempo para solução", ""]
    ] + [
        [
            f"{t.number:,}".replace(",", " "),
            t.customer,
            "30-04-2026 10:00",
            f"{t.opened:%d-%m-%Y %H:%M}",
            names[t.rank],
            "2 dias",
            "",
        ]
        for t in TICKETS
    ]
    drafted = draft(tmp_path, as_csv(rows, ";").encode("utf-8-sig"))
    assert drafted.config.systems["desk"].priorities == tuple(names)
    assert drafted.log.requests.opened_at.dt.tz_localize(None).tolist() == [t.opened for t in TICKETS]
    assert {"logs.columns", "assumed_effort"} <= set(subjects(drafted))


def test_columns_of_unknown_names_are_told_by_their_contents(tmp_path):
    rows = [["agent_id", "closed", "dag", "uur"]] + [
        [t.number % 5, t.opened, t.opened.date(), t.opened.time()] for t in TICKETS
    ]
    drafted = draft(tmp_path, as_csv(rows))
    assert drafted.config.logs.columns.opened_at.any_of == (("dag", "uur"),)
    assert len(drafted.log.requests) == len(TICKETS)


def test_a_counter_that_starts_again_is_not_taken_for_an_id(tmp_path):
    drafted = draft(tmp_path, plain(tickets(3000), ("id", lambda t: t.number % 2500)))
    assert len(drafted.log.requests) == 3000


def test_small_teams_are_left_out_and_small_customers_folded(tmp_path):
    customers = ["Big"] * 30 + ["Bigger"] * 50 + [f"Small {number}" for number in range(40)]
    some = tickets(600, teams=["Large"] * 40 + ["Tiny", "?", "?", "?", "?"], customers=customers)
    drafted = draft(tmp_path, as_csv(rows_of(some)))
    assert list(drafted.config.systems) == ["Large"]
    assert '"Tiny"' in drafted.guesses[-1]
    assert set(drafted.log.requests.customer) == {"Big", "Bigger", "Other"}
    assert drafted.config.systems["Large"].skills == ("low", "high")


def test_teams_that_are_all_small_are_planned_as_one(tmp_path):
    drafted = draft(tmp_path, as_csv(rows_of(tickets(200, teams=[f"Team {n}" for n in range(20)]))))
    assert drafted.log.requests.system.tolist() == ["desk"] * 200


def test_as_of_is_pinned_where_an_old_exports_traffic_ends(tmp_path):
    stragglers = [TICKETS[0]._replace(opened=datetime(2026, month, 20, 9)) for month in range(5, 12)]
    assert draft(tmp_path, plain(TICKETS + stragglers)).config.as_of == date(2026, 4, 4)
    assert draft(tmp_path, plain(TICKETS), today=date(2026, 4, 9)).config.as_of is None


@pytest.mark.parametrize(
    ("heading", "cell", "guess", "mean"),
    [
        ("Handle time", lambda t: t.seconds, "effort_unit", MEAN_MINUTES),
        ("Effort (hours)", lambda t: t.seconds / 3600, None, MEAN_MINUTES),
        ("Time spent", lambda t: "1:30", "effort_clock", 90),
        ("Time spent", lambda t: "1d" if t.number % 2 else "2h", "hours_per_day", 300),
        ("effort_minutes", lambda t: t.seconds, "assumed_effort", None),
    ],
)
def test_effort_is_used_in_its_unit_unless_it_looks_elapsed(tmp_path, heading, cell, guess, mean):
    drafted = draft(tmp_path, plain(TICKETS, (heading, cell)), timezone="UTC")
    assert set(subjects(drafted)) - {"as_of", "logs.columns", "shifts", "open", "slas", "time_on_queue"} == (
        {guess} - {None}
    )
    efforts = drafted.log.requests.effort_minutes
    assert efforts.mean() == pytest.approx(mean) if mean else efforts.isna().all()
    assert drafted.config.systems["desk"].slas[0].within_minutes > (efforts.max() if mean else 30)


def test_the_order_of_day_and_month_is_asked_for_unless_another_file_tells(tmp_path):
    early, late = (
        "Opened\n"
        + "\n".join(f"{datetime(2026, 3, day, 9) + timedelta(hours=n):%m/%d/%Y %H:%M}" for n in range(99))
        for day in (2, 16)
    )
    with pytest.raises(InputError, match=r"reads both day first and month first; .* --date-format"):
        draft(tmp_path, early)
    assert draft(tmp_path, early, date_format="%m/%d/%Y %H:%M").as_of == date(2026, 3, 7)
    both = draft(tmp_path, {"late.csv": late.replace("Opened", "sys_created_on")})
    assert set(both.log.requests.opened_at.dt.month) == {3}
    assert len(both.log.requests) == 198


def test_names_stay_text(tmp_path):
    names = [
        "<script>alert(1)</script>",
        "=1+1",
        "../x",
        "[red]",
        "O'Neil; --",
        'a"b\\c # d',
        "\x1b[2J\x7f😀",
    ]
    drafted = draft(tmp_path, as_csv(rows_of(tickets(700, teams=names, customers=names))))
    assert set(drafted.config.systems) == set(drafted.log.requests.customer) == set(names)
    assert "\x1b" not in drafted.config.text


@pytest.mark.slow
def test_the_real_servicenow_log(tmp_path):
    drafted = draft_config(
        [real_log("uci_servicenow") / "incident_event_log.csv.gz"], tmp_path / "sasoc.toml"
    )
    assert (drafted.config.logs.format, drafted.config.as_of) == ("servicenow", date(2016, 5, 14))
    assert list(drafted.config.systems)[:3] == ["Group 70", "Group 20", "Group 25"]
    assert drafted.log.intake.rows["rejected"] == 0
    assert len(drafted.config.text.splitlines()) < 110


@pytest.mark.slow
def test_the_real_call_log_with_six_digit_dates_and_a_counter_for_each_line(tmp_path):
    drafted = draft_config([real_log("technion_bank") / "february_1999.txt.gz"], tmp_path / "sasoc.toml")
    requests = drafted.log.requests
    assert (len(requests), requests.abandoned.sum()) == (33_344, 5_904)
    assert {sla.measure for sla in drafted.config.systems["desk"].slas} == {"response"}
