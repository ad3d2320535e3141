import csv
import io
import json
import subprocess
import sys

import pytest

from made_up import HOSTILE, made_up_result, made_up_run
from sasoc_flows.store.publishing import publish

CONFIGURATION = """
[logs]
paths = ["log.csv"]
[systems.desk]
shifts = [{ name = "day", days = "Mon-Fri", start = "08:00", end = "16:00" }]
slas = [{ priority = "all", target = 0.9, within = "4h" }]
"""
CUSTOMERS = "SELECT DISTINCT customer FROM latest_slas ORDER BY 1"


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sql")
    publish(folder / "out", made_up_run("first", made_up_result(customers=HOSTILE)))
    (folder / "sasoc.toml").write_text(CONFIGURATION)
    return folder / "sasoc.toml"


def test_a_table_aligns_and_rounds(sasoc, config):
    query = "SELECT system, workers, cost / 3 AS third, reason, week_start FROM latest_systems"
    assert sasoc("sql", config, query).stdout.splitlines() == [
        "system  workers  third  reason  week_start",
        "------  -------  -----  ------  ----------",
        "desk         17  7.097          2026-07-06",
    ]


def test_an_empty_answer_says_so_only_to_a_person(sasoc, config):
    query = "SELECT run_id FROM runs WHERE trial"
    assert sasoc("sql", config, query).stdout.endswith("(no rows)\n")
    assert sasoc("sql", config, query, "--format", "csv").stdout == "run_id\n"
    assert sasoc("sql", config, query, "--format", "json").stdout == "[]\n"


def test_json_holds_every_kind_of_value_and_every_column(sasoc, config):
    query = (
        "SELECT 1 AS a, 1.50 AS a, 'nan'::DOUBLE AS b, holidays, {'x': NULL} AS c, 1 / 3 AS d FROM calendars"
    )
    assert json.loads(sasoc("sql", config, query, "--format", "json").stdout) == [
        {"a": 1, "a_1": 1.5, "b": None, "holidays": ["2026-07-10"], "c": {"x": None}, "d": 1 / 3}
    ]


def test_names_stay_text_in_every_format(sasoc, config):
    names = sorted(HOSTILE)
    assert sasoc("sql", config, CUSTOMERS).stdout.splitlines()[2:] == names
    as_json = json.loads(sasoc("sql", config, CUSTOMERS, "--format", "json").stdout)
    assert [row["customer"] for row in as_json] == names
    as_csv = csv.DictReader(io.StringIO(sasoc("sql", config, CUSTOMERS, "--format", "csv").stdout))
    assert [row["customer"] for row in as_csv] == [name.replace("=", "'=") for name in names]


def test_a_negative_number_is_no_formula_and_an_escape_code_is_spelled_out(sasoc, config):
    assert sasoc("sql", config, "SELECT -1 AS n", "--format", "csv").stdout == "n\n-1\n"
    assert sasoc("sql", config, "SELECT chr(27) || '[2J' AS t").stdout.endswith("\\x1b[2J\n")


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM runs",
        "SELECT 1; DROP VIEW latest_slas",
        "COPY runs TO '{folder}/copy.csv'",
        "COPY runs TO '{folder}/out/staffing.duckdb'",
        "EXPORT DATABASE '{folder}/export'",
        "EXPORT DATABASE '{folder}/out/staffing.duckdb.tmp'",
        "COPY runs TO '{folder}/out/staffing.duckdb.tmp' (PARTITION_BY run_id)",
        "FROM enable_logging(storage = 'file', storage_path = '{folder}/log')",
        "SET logging_storage = 'file'",
        "SET profiling_output = '{folder}/profile.json'",
        "ATTACH '{folder}/other.duckdb' (READ_WRITE)",
        "SELECT * FROM read_text('{folder}/sasoc.toml')",
        "SET enable_external_access = true; COPY runs TO '{folder}/copy.csv'",
    ],
)
def test_a_query_changes_nothing_and_reaches_no_file(sasoc, config, query):
    def files():
        return {path: path.read_bytes() for path in config.parent.rglob("*") if path.is_file()}

    sasoc("sql", config, "SELECT 1")  # any command first draws the reports that are missing
    before = files()
    status, stdout, stderr = sasoc("sql", config, query.format(folder=config.parent))
    assert (status, stdout, stderr.count("\n")) == (2, "", 1)
    assert files() == before
    assert not (config.parent / "out" / "staffing.duckdb.tmp").exists()


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("SELECT * FROM latest_sla", "latest_slas"),
        ("SELECT wrokers FROM systems", "workers"),
        ("SELEC 1", "syntax error"),
        ("SELECT system::INT FROM systems", "desk"),
        ("DELETE FROM runs", "only reads"),
        (" ; ", "empty"),
        ("SELECT '\udcff'", "UTF-8"),
    ],
)
def test_a_mistake_gets_one_line(sasoc, config, query, said):
    status, stdout, stderr = sasoc("sql", config, query)
    assert (status, stdout, stderr.count("\n")) == (2, "", 1)
    assert said in stderr


def test_it_loads_no_heavy_library(config):
    script = (
        "import sys; from sasoc_flows.apps.cli import main; main(sys.argv[1:]);"
        "print({'pandas', 'numba', 'scipy', 'prefect', 'jinja2'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, "sql", config, "SELECT workers FROM latest_systems"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert lines[-2:] == ["17", "set()"]
