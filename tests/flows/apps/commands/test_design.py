import json
import re
import tomllib

import pytest
from prefect.client.orchestration import get_client

import sasoc as api
from interface import write_full_desk
from sasoc_engine.decisions.shifts import chooser, designer
from sasoc_flows.design import design as design_flow
from tiny_desk import write_desk

pytestmark = pytest.mark.usefixtures("shared_answers")

RULES = """
open = []
[systems.north.shift_rules]
lengths = ["4h", "6h"]
start_every = "2h"
open = [{ days = "Mon-Fri", start = "08:00", end = "20:00" }]
premiums = [{ days = "daily", start = "18:00", end = "08:00", cost = 1.7 }]
max_shifts = 2
"""


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(chooser, "CHOOSER", chooser.ChooserParams(steps=12_000))
    monkeypatch.setattr(designer, "_CHAINS", 2)
    monkeypatch.setattr(designer, "_REHEATS", (0.5,))


def configured(folder, bottom=RULES):
    return write_desk(folder, ["north"], bottom=bottom)


@pytest.mark.slow
@pytest.mark.parametrize("breaks", ["", ', breaks = [{ length = "40m", earliest = "2h", latest = "4h" }]'])
def test_pasted_shifts_give_the_designs_plan(sasoc, tmp_path, breaks):
    config = configured(tmp_path)
    config.write_text(re.sub(r'(name = .*:00")', rf"\1{breaks}", config.read_text()))
    status, printed, _ = sasoc("design", config, "--system", "north")
    lines = printed[printed.index("shifts = [") :]
    found = json.loads(sasoc("design", config, "--system", "north", "--json").stdout)

    assert status == 0
    assert "remove its `current`" in printed
    assert found["cost"] < found["current_cost"]
    pasted = [{"cost": 1, "breaks": []} | shift for shift in tomllib.loads(lines)["shifts"]]
    assert pasted == [
        {key: shift[key] for key in shift.keys() - {"workers", "day"}} for shift in found["shifts"]
    ]
    assert {len(shift["breaks"]) for shift in pasted} == {bool(breaks)}
    assert sorted(path.name for path in tmp_path.iterdir()) == ["log.csv", "sasoc.toml"]

    config.write_text(re.sub(r"current = .*", "", configured(tmp_path, lines).read_text()))
    plan = api.plan(config)["north"]
    assert (plan.status, plan.cost) == ("ok", pytest.approx(found["cost"]))


@pytest.mark.slow
def test_the_default_day_is_shortened_to_the_contract(tmp_path):
    found = api.design(configured(tmp_path, "contract_hours = 37.5"), "north", max_shifts=2)
    designed = found.rejected if found.keep_current else found.shifts
    for shift in designed.itertuples():
        assert (shift.start[3:], shift.end[3:]) == ("00", "30")
    assert len(designed) <= 2
    assert found.staffing.workers.sum() > 0


@pytest.mark.slow
def test_a_rejected_design_is_not_offered_and_the_trust_is_the_weekly_runs(sasoc, prefect_server, tmp_path):
    config = write_full_desk(tmp_path)
    rules = '[systems.south.shift_rules]\nopen = { days = "Mon-Fri", start = "08:00", end = "16:00" }'
    config.write_text(f"{config.read_text()}\n{rules}")
    trust = api.plan(config, systems=["south"])["south"].trust
    printed = sasoc("design", config, "--system", "south").stdout
    found = json.loads(sasoc("design", config, "--system", "south", "--json").stdout)
    returned = api.design(config, "south")
    with prefect_server.connected():
        design_flow(str(config), "south")
        with get_client(sync_client=True) as client:
            artifacts = {artifact.key: artifact.data for artifact in client.read_artifacts()}

    assert found["trust"] == returned.trust == trust != "unchecked"
    assert {row["Trust"] for row in json.loads(artifacts["design-south-slas"])} == {trust}
    assert [shift["name"] for shift in found["shifts"]] == list(returned.shifts.name) == ["early", "late"]
    assert (found["keep_current"], found["cost"], found["saving"]) == (True, found["current_cost"], 0)
    [rejected] = found["rejected"]["shifts"]
    assert [rejected["name"]] == list(returned.rejected.name)
    assert rejected["name"] not in returned.toml + artifacts["design-south-staffing"]
    for text in printed, artifacts["design-south-summary"].replace("\\", ""):
        assert "Keep today" in text
        assert f"Trust: {trust}." in text
        assert rejected["name"] not in text
        assert "shifts = [" not in text


@pytest.mark.slow
def test_the_flow_shows_the_design(prefect_server, tmp_path):
    with prefect_server.connected():
        state = design_flow(str(configured(tmp_path)), "north", return_state=True)
        with get_client(sync_client=True) as client:
            artifacts = {artifact.key: artifact.data for artifact in client.read_artifacts()}
    assert state.is_completed()
    assert state.result().toml() in artifacts["design-north-summary"]
    assert {"design-north-costs", "design-north-staffing", "design-north-chart"} <= set(artifacts)


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        ('lengths = ["10h"]', "5 days of 10 h, is over the contract_hours of 40"),
        ('lengths = ["8m"]', "a shift cannot last 8m"),
        ('start_every = "7h"', "quarters of an hour that divide a day"),
        ("min_weekly_hours = -1", "min_weekly_hours"),
        ("min_weekly_hours = 41", "min_weekly_hours of 41 is over the contract_hours of 40"),
        (
            'min_weekly_hours = 25\nlengths = ["4h", "9h"]',
            "5 days of 4 h, is under the min_weekly_hours of 25",
        ),
        (
            "min_weekly_hours = 9\ndays_in_a_row = [1, 5]\n"
            'open = { days = "Mon", start = "08:00", end = "20:00" }',
            "lower min_weekly_hours, or widen open",
        ),
        ("days_in_a_row = [8]", "days_in_a_row"),
        ('open = { days = "Mon-Thu", start = "08:00", end = "20:00" }', "does not fit the open hours"),
    ],
)
def test_rules_that_allow_nothing_are_refused(sasoc, tmp_path, rules, said):
    config = configured(tmp_path, f"[systems.north.shift_rules]\n{rules}")
    status, printed, error = sasoc("design", config, "--system", "north", "--json")
    assert (status, printed) == (2, "")
    assert "shift_rules" in error
    assert said in error


def test_too_few_workers_for_min_on_duty_are_refused(sasoc, tmp_path):
    config = configured(tmp_path, "min_on_duty = 3\nmax_workers = 4")
    status, _, error = sasoc("design", config, "--system", "north")
    assert status == 2
    assert "4 workers cannot keep 3 on duty over 2 shifts. Raise `max_workers`" in error


def test_the_most_shifts_is_checked(sasoc, tmp_path):
    status, _, error = sasoc("design", configured(tmp_path), "--system", "north", "--max-shifts", 0)
    assert status == 2
    assert "from 1 to 100" in error
