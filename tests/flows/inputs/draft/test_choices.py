"""What the data settle, what `init` asks, and how an open choice stops a run."""

import os
import pty
import re
import subprocess
import sys
from datetime import datetime, timedelta

import pytest

from desk_forms import export, jobs, minutes_each, tickets
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import parse_config
from sasoc_flows.inputs.ingest import read_requests
from ticket_exports import draft

CALLS, TICKETS = jobs(), tickets()
# Three or so of some unit: a quick ticket in minutes, or a long one in hours.
UNCLEAR = export(TICKETS, Created=lambda job: job.opened, Effort=lambda job: round(job.work / 600, 2))


def figures_of(drafted):
    assert not drafted.question
    assert not drafted.log.intake.doubts
    (figures,) = drafted.log.intake.reading.systems.values()
    return figures


def serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


TIMES = {
    "a month's name": {"A": lambda at: f"{at:%d/%b/%y %I:%M %p}"},
    "a serial": {"A": serial},
    "seconds since 1970": {"A": lambda at: round((serial(at) - 25_569) * 86_400)},
    "milliseconds since 1970": {"A": lambda at: round((serial(at) - 25_569) * 86_400_000)},
    "a date and a time": {"A": lambda at: at.date(), "B": lambda at: at.time()},
    "a time and a date": {"A": lambda at: f"{at:%I:%M %p}", "B": lambda at: f"{at:%d.%m.%Y}"},
    "a serial and a share of a day": {
        "A": lambda at: int(serial(at)),
        "B": lambda at: f"{serial(at) % 1:.9f}",
    },
    "midnight and a dummy date": {
        "A": lambda at: f"{at.date()} 00:00:00",
        "B": lambda at: f"2026-06-15 {at.time()}",
    },
    "1899 as the dummy date": {"A": lambda at: at.date(), "B": lambda at: f"1899-12-30 {at.time()}"},
}


@pytest.mark.parametrize("spelling", TIMES)
def test_a_time_is_found_in_any_spelling_that_is_read(tmp_path, spelling):
    columns = {name: lambda job, cell=cell: cell(job.opened) for name, cell in TIMES[spelling].items()}
    opened = draft(tmp_path, export(TICKETS, N=lambda job: 31_000 + job.number, **columns), timezone="UTC")
    times = opened.log.requests.opened_at.dt.tz_localize(None).dt.floor("min")
    assert times.tolist() == [job.opened.replace(second=0) for job in TICKETS]


EFFORTS = {
    "hours": lambda minutes: f"{minutes / 60:.4f}",
    "a decimal comma": lambda minutes: f"{minutes},5",
    "seconds with a mark of thousands": lambda minutes: f"{minutes * 60:,.1f}",
    "hours and minutes": lambda minutes: f"{minutes // 60}:{minutes % 60:02}",
    "hours and minutes, with a unit": lambda minutes: f"{minutes // 60:02}:{minutes % 60:02} h",
    "a clock": lambda minutes: timedelta(minutes=minutes),
    "letters": lambda minutes: f"{minutes // 60}h {minutes % 60}m",
    "words": lambda minutes: f"{minutes // 60} horas {minutes % 60} minutos",
    "ISO": lambda minutes: f"PT{minutes // 60}H{minutes % 60}M",
}


@pytest.mark.parametrize("spelling", EFFORTS)
def test_an_effort_is_found_in_any_spelling_that_is_read(tmp_path, spelling):
    text = export(
        TICKETS, Created=lambda job: job.opened, Spent=lambda job: EFFORTS[spelling](round(job.work / 60))
    )
    assert figures_of(draft(tmp_path, text)).effort_minutes == pytest.approx(minutes_each(TICKETS), rel=0.02)


def test_a_calls_two_part_clock_is_minutes_and_seconds(tmp_path):
    text = export(
        CALLS, Start=lambda job: job.opened, Talk=lambda job: f"{job.work // 60}:{job.work % 60:02}"
    )
    assert figures_of(draft(tmp_path, text)).effort_minutes == pytest.approx(minutes_each(CALLS))


def test_seconds_since_1970_show_that_the_other_times_are_in_utc(tmp_path):
    def in_utc(moment):
        return moment + timedelta(hours=4)

    text = export(
        CALLS,
        Begin=lambda job: in_utc(job.opened),
        End=lambda job: in_utc(job.ended),
        Key=lambda job: f"{round((serial(in_utc(job.opened)) - 25_569) * 86_400)}.{job.number:04}",
    )
    requests = draft(tmp_path, text, timezone="America/New_York").log.requests
    assert requests.resolved_at.dt.tz_localize(None).tolist() == [job.ended for job in CALLS]


def test_a_column_of_counts_is_no_team(tmp_path):
    half_hours = [job.opened.replace(minute=job.opened.minute // 30 * 30, second=0) for job in TICKETS]
    text = export(sorted(set(half_hours)), Period=str, **{"Contacts queued": half_hours.count})
    assert figures_of(draft(tmp_path, text)).requests == len(TICKETS)


def test_other_counts_beside_a_total_are_not_asked_about(tmp_path):
    offered = {datetime(2026, 3, 2) + timedelta(hours=hour): 5 + hour * 37 % 90 for hour in range(400)}
    text = export(offered, Start=str, Offered=offered.get, Transferred=lambda at: (at.hour * 7 + at.day) % 41)
    assert figures_of(draft(tmp_path, text)).requests == sum(offered.values())


def test_a_call_that_nobody_took_is_unanswered_whatever_its_label(tmp_path):
    text = export(
        CALLS,
        Start=lambda job: job.opened,
        Agent=lambda job: job.agent,
        Talk=lambda job: job.work,
        Abandoned=lambda job: "yes" if not job.work and job.number % 2 else "no",
    )
    assert figures_of(draft(tmp_path, text)).abandoned == sum(not job.work for job in CALLS) / len(CALLS)


def test_a_code_that_takes_turns_and_may_be_zero_is_no_agent(tmp_path):
    taken = sorted((job for job in jobs(a_day=150) if job.work), key=lambda job: job.started)
    codes = {job: place % 6 for place, job in enumerate(taken)}
    figures = figures_of(
        draft(tmp_path, export(taken, A=lambda job: job.started, B=lambda job: job.done, C=codes.get))
    )
    assert (figures.people, figures.abandoned) == (None, None)


def test_a_backlog_is_refused_unless_the_desk_closes_nothing(tmp_path):
    states = ("Novo", "Em andamento", "Em Espera", "Triagem")
    text = export(TICKETS, Criado=lambda job: job.opened, Status=lambda job: states[job.number % 4])
    with pytest.raises(InputError, match='still open, by "Status"'):
        draft(tmp_path, text)
    assert figures_of(draft(tmp_path, text, columns=["resolved_at="])).requests == len(TICKETS)


def test_an_open_choice_stops_a_run_until_it_is_made(tmp_path):
    drafted = draft(tmp_path, UNCLEAR)
    with pytest.raises(
        InputError, match=r'logs\.effort_unit: .*"minutes", "hours"] it is; write one in place of'
    ):
        parse_config(drafted.text, tmp_path / "sasoc.toml")
    config = parse_config(re.sub(r"= \{ ?one_of.*", '= "hours"', drafted.text), tmp_path / "sasoc.toml")
    efforts = read_requests(config, drafted.as_of).requests.effort_minutes
    assert efforts.mean() == pytest.approx(6 * minutes_each(TICKETS), rel=0.01)


def test_a_question_shows_no_cell_of_a_column_of_people(tmp_path):
    """A row with a cell too few has its agent among the lengths."""
    text = export(TICKETS, A=lambda job: job.opened, B=lambda job: job.work if job.number else job.agent)
    drafted = draft(tmp_path, text)
    assert f'"{TICKETS[1].work}"' in drafted.question.options[-1].meaning
    assert "Secret" not in f"{drafted.question} {drafted.text}"


@pytest.mark.slow
def test_without_a_terminal_the_choice_is_left_and_no_figure_is_given(sasoc, tmp_path):
    (tmp_path / "log.csv").write_text(UNCLEAR)
    drafted = sasoc("init", tmp_path / "log.csv", "--config", tmp_path / "sasoc.toml")
    assert (drafted.status, "CHOOSE" in drafted.stdout, "Minutes each" in drafted.stdout) == (0, True, False)
    for command in ("check", "run"):
        stopped = sasoc(command, tmp_path / "sasoc.toml")
        assert (stopped.status, "logs.effort_unit" in stopped.stderr) == (2, True)


@pytest.mark.slow
def test_at_a_terminal_init_asks_each_question_in_turn(tmp_path):
    early = [
        job._replace(opened=job.opened - timedelta(weeks=3))
        for job in TICKETS
        if job.opened.day in range(23, 28)
    ]
    text = export(
        early, Created=lambda job: f"{job.opened:%m/%d/%Y %H:%M}", Effort=lambda job: job.work / 600
    )
    (tmp_path / "log.csv").write_text(text)
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"2\nseven\n2\n")
    command = [sys.executable, "-c", "from sasoc_flows.apps.cli import main; main()", "init", "log.csv"]
    subprocess.run(command, cwd=tmp_path, stdin=terminal, stdout=terminal, check=True, timeout=120)
    os.close(terminal)
    os.close(keyboard)
    logs = parse_config((tmp_path / "sasoc.toml").read_text(), tmp_path / "sasoc.toml").logs
    assert (logs.date_format, logs.effort_unit) == ("%m/%d/%Y %H:%M", "hours")


def test_init_ends_with_five_lines_to_check(sasoc, tmp_path):
    columns = {"Start": lambda job: job.opened, "Agent": lambda job: job.agent, "Talk": lambda job: job.work}
    (tmp_path / "log.csv").write_text(export(CALLS, **columns, Wait=lambda job: job.wait))
    lines = sasoc("init", tmp_path / "log.csv", "--config", tmp_path / "a.toml", "--timezone", "UTC").stdout
    on_time = sum(job.work > 0 and job.wait <= 20 for job in CALLS) / len(CALLS)
    assert [" ".join(line.split()) for line in lines.splitlines()[-5:]] == [
        "Requests a week 550",
        f"Minutes each {minutes_each(CALLS):.1f} (recorded)",
        f"Share on time {on_time:.0%} by the guessed SLAs",
        "People 4",
        "Hours Mon-Fri 09:00-17:00, UTC time",
    ]
