import re

import pytest

from desk_logs import DESK
from known_exports import calls, clock, table
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits
from ticket_exports import read

CALLS = calls(60, abandon=0)
WORK = sum(c.work for c in CALLS) / 60


def day_first(moment):
    return f"{moment:%d/%m/%Y %H:%M:%S}"


EXPORT = table(
    "id,opened_at,Picked up,ended,talk,wrap,length,way,agent,note",
    [
        [
            *(f"{c.number:06}", *map(day_first, (c.queued, c.answered, c.ended))),
            *(
                f"{c.work - 10},5",
                9.5,
                clock(c.work),
                "out" if c.number % 2 else "in",
                c.agent,
                "long " * 300,
            ),
        ]
        for c in CALLS
    ],
    ";",
).replace("9.5", "9,5")


def queried(folder, query, logs="", export=EXPORT):
    return read(folder, export, f"sql = '''{query}'''\n{logs}", DESK)


@pytest.mark.parametrize(
    "effort",
    [
        "(talk + wrap) / 60",
        'ended - "Picked up"',
        'epoch(ended - "picked up") / 60',
        "length + INTERVAL 0 DAY",
    ],
)
def test_numbers_times_and_lengths_have_their_types_however_they_are_spelled(tmp_path, effort):
    requests = queried(tmp_path, f"SELECT *, {effort} AS effort_minutes FROM export;").requests
    assert requests.effort_minutes.sum() == pytest.approx(WORK)
    assert requests.opened_at.dt.tz_localize(None).tolist() == [c.queued for c in CALLS]


def test_rows_that_a_query_drops_are_counted_and_the_others_keep_their_lines(tmp_path):
    export = EXPORT.replace(day_first(CALLS[10].queued), "soon")
    intake = queried(tmp_path, "SELECT * FROM export WHERE way = 'in'", export=export).intake
    assert intake.remarks == ("A query made 30 rows of the 60 that were exported.",)
    assert intake.rejected.line.tolist() == [12]


def test_a_stray_cell_is_null_and_is_reported(tmp_path):
    export = EXPORT.replace(f";{CALLS[3].work - 10},5;", ";many;", 1)
    (warning,) = queried(
        tmp_path, "SELECT opened_at, talk / 60 AS effort_minutes FROM export", export=export
    ).intake.warnings
    assert 'reads column "talk" as DOUBLE, so it sees NULL in 1 cell, from line 5' in warning


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT *,\n  talk + FROM export", "logs.sql, line 2, column 10: syntax error"),
        (
            "SELECT *,\n  tlak FROM export",
            'logs.sql, line 2, column 3: Referenced column "tlak".*"talk" VARCHAR',
        ),
        ("SELECT * FROM calls", "line 1, column 15: Table with name calls.*The table is `export`"),
        ("SELECT agent::INT FROM export", 'conversion error on the cell in line 2, column "agent"'),
        ("SELECT error(upper(agent)) FROM export", "error on a value that it computed"),
        ("FROM export WHERE way = 'inbound'", "leaves none of its 60 rows"),
        ("SELECT 1; SELECT 2", "it must be one SELECT"),
        ("PIVOT export ON agent", "it must be one SELECT"),
        ("COPY export TO '{folder}/copy.csv'", "it must be one SELECT"),
        ("FROM '{folder}/logs/log.csv'", "no file, address or extension"),
        ("FROM glob('{folder}/*')", "no file, address or extension"),
    ],
)
def test_a_fault_names_its_place_and_nobody(tmp_path, query, message):
    with pytest.raises(InputError, match=f"^logs/log.csv: .*{message}") as refusal:
        queried(tmp_path, query.format(folder=tmp_path))
    assert "secret" not in str(refusal.value).lower()
    assert not (tmp_path / "copy.csv").exists()


@pytest.mark.parametrize(
    ("limit", "value", "query", "message"),
    [
        ("MAX_SQL_SECONDS", 1, "SELECT sum(hash(range)) FROM range(1000000000000)", "limit of 1 seconds"),
        ("MAX_SQL_BYTES", 2**26, "SELECT list(range) FROM range(1000000000)", "limit of 64 MB of memory"),
        ("MAX_ROWS", 1000, "FROM export, range(100)", "over 1,000 rows"),
    ],
)
def test_a_query_has_limits(tmp_path, monkeypatch, limit, value, query, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=message):
        queried(tmp_path, query)


@pytest.mark.parametrize(
    ("query", "logs"),
    [
        ("SELECT opened_at, agent AS customer FROM export", ""),
        ("SELECT *, agent AS customer FROM export", 'columns.agent = "agent"'),
        ("SELECT opened_at, way || ': ' || upper(agent) AS customer FROM export", ""),
    ],
)
def test_a_query_cannot_make_labels_of_names(tmp_path, query, logs):
    log = queried(tmp_path, query, logs)
    assert all(re.fullmatch(r"(\w+: )?person-\w{8}", customer) for customer in log.requests.customer)


DECIMALS = table(
    "nr,id,opened_at,customer,minutes",
    [[f"5.{n}", f"5.{n}", f"{n}/03/2026 09:00", f"{n % 2}.10", f"{n},5"] for n in range(1, 31)],
    ";",
)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT id, opened_at, customer FROM export",
        "SELECT * FROM export WHERE id::DOUBLE > 0 AND customer <> 'test' ORDER BY id",
        "SELECT nr AS id, min(opened_at) opened_at, any_value(customer) customer FROM export GROUP BY nr",
        "SELECT 'T' || nr AS id, opened_at, customer FROM export WHERE nr LIKE '5.%' AND nr IS NOT NULL",
        "SELECT id, customer, strptime(opened_at, '%d/%m/%Y %H:%M') AS opened_at FROM export",
    ],
)
def test_a_cell_stays_as_it_was_written_until_it_is_computed_with(tmp_path, query):
    customers = queried(tmp_path, query, export=DECIMALS).requests.customer
    assert customers.value_counts().to_dict() == {"0.10": 15, "1.10": 15}


@pytest.mark.parametrize(
    ("query", "days"),
    [
        ("FROM export WHERE minutes::DOUBLE > 28", [28, 29, 30]),
        ("FROM export WHERE opened_at < '2026-03-03'", [1, 2]),
        ("FROM export WHERE opened_at = '2026-03-03 09:00'", [3]),
        ("WITH a AS (SELECT opened_at, minutes AS m FROM export) FROM a WHERE m < 3", [1, 2]),
        ("FROM export QUALIFY count(*) OVER (ORDER BY minutes) = 2", [2]),
        ("SELECT minutes, opened_at FROM export ORDER BY 1 DESC LIMIT 1", [30]),
        ("FROM export WHERE opened_at = (SELECT max(opened_at) FROM export)", [30]),
    ],
)
def test_a_column_that_is_cast_compared_or_ordered_is_read_as_a_mapped_one(tmp_path, query, days):
    requests = queried(tmp_path, query, 'date_format = "%d/%m/%Y %H:%M"', DECIMALS).requests
    assert requests.opened_at.dt.day.tolist() == days


def test_a_filler_among_numbers_is_null(tmp_path):
    export = DECIMALS.replace(";7,5", ";n/a")
    requests = queried(tmp_path, "FROM export WHERE minutes IS NOT NULL", export=export).requests
    assert set(range(1, 31)) - set(requests.opened_at.dt.day) == {7}
