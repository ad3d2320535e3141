"""What each release offered still works. A later one may add tables, columns and keys, and remove none.

Each folder here was written by its release, as `record.py` does it, and never changes. The database holds
that release's runs on the tiny desk: two weeks in a row, and then a trial. `interface.json` lists its
commands' options and JSON keys, its configuration keys, flows and Python API, and the columns and rows of
that database.

`0.1.0` is commit fe7ede0, with database format 1. `0.1.1` is commit cd6e1f7, with format 2. That release
called itself 0.1.0 too, so its runs are stored under that version. `0.2.0` is commit 3c92dfc, with format 4
and stored desks of format 1.
"""

import json
import lzma
import pkgutil
from pathlib import Path

import duckdb
import pytest

import interface
import sasoc as api
from made_up import made_up_run
from sasoc_flows.store.database import connect
from sasoc_flows.store.publishing import publish
from tiny_desk import query

pytestmark = pytest.mark.usefixtures("shared_answers")

HERE = Path(__file__).parent
RELEASES = {path.parent.name: json.loads(path.read_text()) for path in sorted(HERE.glob("*/interface.json"))}

# The first release had one flow and no Python API, and listed that flow's parameters in a form of its own.
_WEEKLY = "sasoc_flows.weekly:weekly"
_required, *_optional = RELEASES["0.1.0"]["flow_parameters"].items()
_parameters = [_required[0], *(f"{name}={json.dumps(default)}" for name, default in _optional)]
RELEASES["0.1.0"] |= {
    "flow_names": {_WEEKLY: "sasoc-weekly"},
    "signatures": {_WEEKLY: {"positional": _parameters, "keyword": []}},
}

LATEST_SYSTEMS = {
    "0.1.0": [("new", "unchecked", True), ("north", "unchecked", False), ("south", "unchecked", False)],
    "0.1.1": [("new", "unchecked", True), ("north", "differs", True), ("south", "differs", True)],
    "0.2.0": [("new", "unchecked", True), ("north", "differs", True), ("south", "differs", True)],
}

each_release = pytest.mark.parametrize("release", RELEASES)


def each_of(part):
    """Parametrises a test by the entries of that part of every release's interface."""
    cases = [
        pytest.param(name, released, id=f"{release}-{name}")
        for release, described in RELEASES.items()
        for name, released in described.get(part, {}).items()
    ]
    return pytest.mark.parametrize(("name", "released"), cases)


@pytest.fixture
def config(tmp_path):
    return interface.write_full_desk(tmp_path)


@pytest.fixture
def out(tmp_path, release):
    """The output folder of `config`, with the release's database in it."""
    (tmp_path / "out").mkdir()
    database = lzma.decompress((HERE / release / "staffing.duckdb.xz").read_bytes())
    (tmp_path / "out" / "staffing.duckdb").write_bytes(database)
    return tmp_path / "out"


def contents(connection, relations):
    """Each table and view of the release, in that release's columns."""
    return {
        name: connection.execute(
            f"SELECT {', '.join(json.dumps(column) for column in relation['columns'].split())} "
            f"FROM {name} ORDER BY ALL"
        ).fetchall()
        for name, relation in relations.items()
    }


@each_release
def test_its_database_opens_whole(out, release):
    relations = RELEASES[release]["relations"]
    with duckdb.connect(out / "staffing.duckdb", read_only=True) as connection:
        written = contents(connection, relations)
    assert {name: len(rows) for name, rows in written.items()} == {
        name: relation["rows"] for name, relation in relations.items()
    }
    with connect(out) as connection:
        assert contents(connection, relations) == written
        for name, relation in relations.items():
            released = relation["columns"].split()
            assert interface.columns(connection, name)[: len(released)] == released, name
        latest = connection.execute("SELECT system, trust, needs_attention FROM latest_systems ORDER BY 1")
        assert latest.fetchall() == LATEST_SYSTEMS[release]


@pytest.mark.parametrize("release", ["0.2.0"])
def test_its_stored_desk_scores_as_it_did_and_its_plans_get_their_days(config, out):
    with connect(out) as connection:
        staffing = connection.execute("FROM latest_recommendations WHERE system = 'north'").df()
        days = connection.execute("FROM latest_days WHERE system = 'north' ORDER BY date").df()
    [(attainment, paid_hours)] = query(
        out, "SELECT attainment, paid_hours FROM latest_systems WHERE system = 'north'"
    )
    score = api.Desk.load(config, "north").evaluate(staffing[["shift", "skill", "workers"]])
    assert score.attainment == pytest.approx(attainment, abs=0.02)
    assert days["paid_hours"].sum() == paid_hours
    for column in ("requests", "paid_hours", "attainment"):
        assert days[column].tolist() == pytest.approx(score.days[column].tolist(), abs=0.03, nan_ok=True)


@pytest.mark.slow
@each_release
def test_its_runs_are_drawn_again_and_outlast_a_new_one(config, out, sasoc):
    runs = query(out, "SELECT run_id, trial FROM runs ORDER BY run_number")
    assert [trial for _, trial in runs] == [False, False, True]
    publish(out, made_up_run("today"))
    assert query(out, "SELECT run_id, trial FROM runs ORDER BY run_number") == [*runs, ("today", False)]
    for run_id, _ in runs[1:]:
        status, stdout, _ = sasoc("report", config, "--run", run_id)
        assert status == 0
        assert "north" in Path(stdout.strip()).read_text(encoding="utf-8")


@pytest.mark.slow
@each_release
def test_a_log_is_compared_with_the_history_that_its_plans_saw(config, out, sasoc):
    assert "has lost" not in sasoc("check", config).stdout
    log = config.parent / "log.csv"
    log.write_text("".join(log.read_text().splitlines(keepends=True)[::2]))
    assert "has lost" in sasoc("check", config).stdout


@each_of("options")
def test_its_commands_keep_their_options(sasoc, name, released):
    status, stdout, _ = sasoc(name, "--help")
    assert status == 0
    assert set(released.split()) <= set(interface.options(stdout))


@pytest.mark.slow
@each_of("json_keys")
def test_its_json_keys_stay(sasoc, config, monkeypatch, name, released):
    monkeypatch.chdir(config.parent)
    printed = json.loads(sasoc(name, config, *interface.JSON_COMMANDS[name].split(), "--json").stdout)
    assert set(released) <= set(interface.json_keys(printed))


@each_release
def test_its_configuration_keys_stay(release):
    assert set(RELEASES[release]["configuration_keys"]) <= set(interface.configuration_keys())


@each_of("flow_names")
def test_its_flows_keep_their_names(name, released):
    assert pkgutil.resolve_name(name).name == released


@each_of("signatures")
def test_calls_of_its_flows_and_functions_mean_the_same(name, released):
    now = interface.signature(name)
    assert now["positional"][: len(released["positional"])] == released["positional"]
    before = {*released["positional"], *released["keyword"]}
    after = {*now["positional"], *now["keyword"]}
    assert before <= after
    assert all("=" in added for added in after - before), "a new parameter needs a default"


def test_the_python_api_keeps_its_names():
    released = {name for described in RELEASES.values() for name in described.get("names", [])}
    assert released <= {name for name in api.__all__ if hasattr(api, name)}


@each_of("attributes")
def test_its_results_keep_their_attributes(name, released):
    assert set(released) <= set(interface.attributes(getattr(api, name)))
