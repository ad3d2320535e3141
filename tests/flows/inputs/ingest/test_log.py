import csv
import gzip
import hashlib
from collections import Counter
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config, parse_config
from sasoc_flows.inputs.ingest import read_requests
from ticket_exports import AS_OF, HEADER, SYSTEM, as_csv, config_text, read, real_log, rows_of, save, tickets

LENIENT = "max_rejected = 1\n"
ROWS = rows_of(tickets(100))
CLEAN = as_csv(ROWS)


def table(*rows, header=HEADER):
    return "\n".join([header, *rows])


def warnings(*arguments, **options):
    return "\n".join(read(*arguments, **options).intake.warnings)


def test_every_row_has_one_outcome(tmp_path):
    text = table(
        "1,2026-03-10 09:00,unix,Acme,P1,low,30",
        "1,2026-03-10 09:00,unix,Acme,P1,low,30",
        "2,2026-03-10 09:00,unix,Spam,P1,low,30",
        "3,never,unix,SPAM,P1,low,30",
        "4,2026-04-06 00:00,unix,Acme,P9,low,30",
        "5,2025-10-05 23:59,unix,Acme,P1,low,30",
        "6,2025-10-06 00:00,unix,Acme,P1,?,0",
        "7,2026-03-10 09:00,network,Acme,P9,low,lots",
        "8,2026-03-10 09:00,unix,Acme,P9,low,30",
        "9,2026-03-10 09:00,unix,Acme,P1,low,-3",
        "10,,unix,Acme,P1,low,30",
    )
    log = read(tmp_path, text, LENIENT + 'exclude = { Customer = "spam" }')
    outcomes = {
        "used": 2,
        "repeated": 1,
        "excluded": 2,
        "outside_history": 2,
        "other_system": 1,
        "rejected": 3,
    }
    assert (log.intake.rows, log.intake.other_systems) == (outcomes, {"network": 1})
    assert log.intake.rejected[["line", "reason"]].to_numpy().tolist() == [
        [10, "priority is no known priority"],
        [11, "effort_minutes is no length of time"],
        [12, "opened_at is blank"],
    ]
    assert log.requests.iloc[0][["complexity", "effort_minutes"]].isna().all()
    assert (log.intake.files[0].rows, log.intake.files[0].sha256) == (
        11,
        hashlib.sha256(text.encode()).hexdigest(),
    )
    zone = ZoneInfo("Europe/Amsterdam")
    assert (log.first_seen, log.last_seen) == (
        datetime(2025, 10, 5, 23, 59, tzinfo=zone),
        datetime(2026, 4, 6, tzinfo=zone),
    )


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=30)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 6), st.integers(0, 59), st.sampled_from(["unix", "net"]), st.integers(1, 99)
        ),
        min_size=1,
    )
)
def test_the_latest_row_wins_and_arrived_at_the_earliest_time(tmp_path_factory, rows):
    expected = {}
    for place, (number, minute, system, effort) in enumerate(rows):
        key = number or -place - 1  # without an id, a row is a request
        expected[key] = (min(minute, expected.get(key, (60,))[0]), effort, system)
    text = table(*(f"{n or ''},2026-03-10 09:{m:02},{system},Acme,P1,low,{e}" for n, m, system, e in rows))
    requests = read(tmp_path_factory.getbasetemp(), text).requests
    assert Counter(zip(requests.opened_at.dt.minute, requests.effort_minutes, strict=True)) == Counter(
        (minute, effort) for minute, effort, system in expected.values() if system == "unix"
    )


def test_of_overlapping_exports_the_newer_wins_whatever_its_name_and_columns(tmp_path):
    files = {
        "march.csv": table(
            "2553,2026-03-10 09:00,unix,Acme,P2,low,30", "07,2026-03-11 09:00,unix,Acme,P2,low,45"
        ),
        "april.csv": table(
            "P1;unix;13/3/2026 9:00;2 553",
            "P1;unix;11/3/2026 9:00;7.0",
            "P2;unix;1/4/2026 9:00;8",
            header="Priority;System;Created;ID",
        ),
    }
    log = read(tmp_path, files, 'columns.opened_at = { any_of = ["opened_at", "created"] }')
    assert log.requests.opened_at.dt.day.tolist() == [10, 11, 1]
    assert log.requests.priority.tolist() == ["P1", "P1", "P2"]
    assert log.requests.effort_minutes.tolist()[:2] == [30, 45]
    assert 'no effort column in "logs/april.csv"' in "\n".join(log.intake.warnings)


def test_joined_columns_make_one_id_and_one_time(tmp_path):
    text = table(
        "1,23,2026-03-10,9:00,P1",
        "12,3,2026-03-10,9:00,P1",
        "1,23,2026-03-10,9:05,P1",
        header="line,call,day,at,priority",
    )
    log = read(
        tmp_path, text, 'timezone = "UTC"\ncolumns = { id = ["line", "call"], opened_at = ["day", "at"] }'
    )
    assert log.requests.opened_at.astype(str).tolist() == ["2026-03-10 10:00:00+01:00"] * 2


def test_a_log_of_times_alone_is_one_system_customer_and_priority(tmp_path):
    log = read(tmp_path, table("2026-03-10 09:00", header="opened_at"))
    assert log.requests.iloc[0].tolist()[:3] == ["unix", "all", "P2"]
    assert 'no priority column, so every request of "unix" counts as "P2"' in log.intake.warnings[0]
    with pytest.raises(InputError, match='no column "system"'):
        read(tmp_path, {}, system=SYSTEM + SYSTEM.replace("unix", "network"))


@pytest.mark.parametrize("logs", ['columns.customer = "client"', 'exclude = { client = ["x"] }'])
def test_a_column_that_is_named_must_be_there(tmp_path, logs):
    with pytest.raises(InputError, match='no column "client"'):
        read(tmp_path, CLEAN, logs)


def test_a_column_can_be_left_unread(tmp_path):
    assert read(tmp_path, CLEAN, "columns.effort = false").requests.effort_minutes.isna().all()


def test_values_are_mapped_and_spelled_as_configured(tmp_path):
    rows = (
        f"{n},2026-03-10 09:0{n},UNIX ops,{name},{priority},low,"
        for n, (name, priority) in enumerate([("acme", "2.0"), ("None", ""), ("", "x")])
    )
    logs = 'values.system."unix OPS" = "Unix"\nvalues.priority = { 2 = "p1", "*" = "P2" }'
    requests = read(tmp_path, table(*rows), logs, SYSTEM + 'internal_customers = ["ACME"]').requests
    assert requests[["system", "customer", "priority"]].to_numpy().tolist() == [
        ["unix", "ACME", "P1"],
        ["unix", "None", "P2"],
        ["unix", "(none)", "P2"],
    ]


def test_more_bad_rows_than_allowed_stop_the_run(tmp_path):
    assert read(tmp_path, CLEAN.replace("2026-03", "x", 5)).intake.rows["rejected"] == 5
    with pytest.raises(
        InputError, match=r"log.csv, line 2: .* 6.0% of the rows, where 5% may be; .*max_rejected"
    ):
        read(tmp_path, CLEAN.replace("2026-03", "x", 6))


def test_repeats_and_other_files_do_not_hide_bad_rows(tmp_path):
    with pytest.raises(
        InputError, match=r"known priority \(10 as in logs/log.csv, line \d+\).*values.priority"
    ):
        read(tmp_path, as_csv(ROWS + ROWS[1:] * 9) + as_csv(ROWS[1:]).replace("P2", "P3", 10))
    with pytest.raises(InputError, match=r"new\.csv, line 2"):
        read(tmp_path, {"log.csv": CLEAN, "new.csv": table("1,soon,unix,Acme,P1,low,30")})


def test_a_clean_log_has_no_warning(tmp_path):
    assert warnings(tmp_path, CLEAN) == ""


def _with(rows, name, cell):
    return as_csv([[*rows[0], name]] + [[*row, cell(row)] for row in rows[1:]])


SUSPECT = {
    "stops at exactly 10,000 rows": lambda: (as_csv(ROWS[:1] + ROWS[1:] * 100), ""),
    "unknown priority are rejected: 3 as in logs/log.csv, line 2; 1 as in": lambda: (
        CLEAN.replace("P2", "Sev 1", 3).replace("P2", "", 1),
        "",
    ),
    "half of the requests take over 22 hours": lambda: (
        _with(ROWS, "t", lambda row: 1320),
        'columns.effort = "t"',
    ),
    "elapsed time, not hands-on time: its name says so": lambda: (
        _with(ROWS, "Resolution time", lambda row: 20),
        'columns.effort = "resolution_time"',
    ),
    'equals the time from opening until "Resolved"': lambda: (
        _with(
            [ROWS[0]] + [[*row[:6], row[6] * 4] for row in ROWS[1:]],
            "Resolved",
            lambda row: row[1] + timedelta(minutes=row[6]),
        ),
        "",
    ),
    "read in hours, though its name says minutes": lambda: (CLEAN, 'effort_unit = "hours"'),
    'rounded, such as "1.23457E+11"': lambda: (CLEAN.replace("\n11801", "\n1.23457E+11"), ""),
    "opened more than a day apart": lambda: (
        _with(ROWS, "call", lambda row: row[0] % 20),
        'columns.id = "call"',
    ),
    "AM and PM seem lost": lambda: (
        as_csv([ROWS[0]] + [[row[0], f"{row[1]:%Y-%m-%d %I:%M}", *row[2:]] for row in ROWS[1:]]),
        "",
    ),
    "may count twice": lambda: (
        {"a.csv": as_csv(ROWS[:70]), "b.csv": as_csv(ROWS[:1] + ROWS[50:])},
        "columns.id = false",
    ),
    'no request of system "unix" from 2025-10-06 to 2026-04-06; did you mean "unix2"?': lambda: (
        CLEAN.replace("unix", "unix2"),
        "",
    ),
    'Requests of "unix." (1) are left out': lambda: (CLEAN.replace("unix", "unix.", 1), ""),
    "the logs run from 2020-03-": lambda: (CLEAN.replace("2026-", "2020-"), ""),
    'turns "P1" into "P2"': lambda: (CLEAN, 'values.priority."*" = "P2"'),
}


@pytest.mark.parametrize("warning", SUSPECT)
def test_a_likely_misread_is_warned_of(tmp_path, warning):
    assert warning in warnings(tmp_path, *SUSPECT[warning]())


def test_a_misspelled_customer_is_warned_of(tmp_path):
    system = SYSTEM.replace("{ priority", '{ customer = "Acmee", priority')
    assert 'no requests of customer "Acmee"; did you mean "Acme"?' in warnings(tmp_path, CLEAN, system=system)


def test_a_second_copy_of_a_file_without_ids_counts_once(tmp_path):
    log = read(
        tmp_path, {"log.csv": CLEAN, "log.csv.gz": gzip.compress(CLEAN.encode())}, "columns.id = false"
    )
    assert (log.intake.rows["used"], log.intake.rows["repeated"]) == (100, 100)


def test_too_many_customers_are_refused_with_the_way_to_fold_them(tmp_path):
    text = table(*(f"{n},2026-03-10 09:00,unix,Person {n},P1,low,30" for n in range(1001)))
    with pytest.raises(InputError, match=r'1,001 customers.*"\*" = "Other"'):
        read(tmp_path, text)
    assert set(read(tmp_path, text, 'values.customer."*" = "Other"').requests.customer) == {"Other"}


def test_paths_may_be_wildcards_or_folders_with_any_name(tmp_path):
    folder = tmp_path / "desk [old]"
    folder.mkdir()
    save(folder, {"a.csv": CLEAN, "~$a.csv": "lock", ".DS_Store": "x"})
    for paths in ("logs", "logs/*", "**/*.csv"):
        log = read_requests(parse_config(config_text(paths=paths), folder / "sasoc.toml"), AS_OF)
        assert [file.file for file in log.intake.files] == ["logs/a.csv"]
    with pytest.raises(InputError, match=r"\*\.tsv: no such file"):
        read_requests(parse_config(config_text(paths="logs/*.tsv"), folder / "sasoc.toml"), AS_OF)


def test_a_passing_fault_of_the_disk_is_left_to_be_retried(tmp_path, monkeypatch):
    def stale(*_):
        raise OSError(116, "Stale file handle")

    monkeypatch.setattr(hashlib, "file_digest", stale)
    with pytest.raises(OSError, match="Stale"):
        read(tmp_path, CLEAN)


@pytest.mark.slow
def test_the_real_servicenow_log_has_its_known_counts():
    config = load_config(real_log("uci_servicenow") / "sasoc.toml")
    log = read_requests(config, config.as_of)
    assert log.requests.system.value_counts().to_dict() == {
        "Group 70": 6674,
        "Group 25": 1013,
        "Group 39": 935,
    }
    assert log.intake.rows["used"] + log.intake.rows["other_system"] == 19_280
    assert sum(log.intake.rows.values()) == 119_998
    (warning,) = log.intake.warnings
    assert 'misses 5,031 of the 11,705 requests that "Group 70" had' in warning
    assert not log.intake.doubts


@pytest.mark.slow
def test_the_real_bank_log_has_its_known_counts_and_times():
    config = load_config(real_log("technion_bank") / "sasoc.toml")
    requests = read_requests(config, config.as_of).requests
    assert (len(requests), requests.effort_minutes.count()) == (33_066, 27_174)
    assert requests.effort_minutes.mean() * 60 == pytest.approx(176.5, abs=0.05)
    with gzip.open(config.logs.paths[0], "rt") as file:
        calls = [call for call in csv.DictReader(file, delimiter="\t") if call["outcome"] != "PHANTOM"]
    times = sorted(
        datetime.strptime(f"{call['date']} {call['vru_exit']}", "%y%m%d %H:%M:%S") for call in calls
    )
    assert requests.opened_at.dt.tz_localize(None).tolist() == times
