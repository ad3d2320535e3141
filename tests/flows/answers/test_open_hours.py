import pytest

from sasoc_engine.model.system import weekly_mask
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests
from tiny_desk import AS_OF, write_desk

QUICK = 'slas = [{ target = 0.8, within = "1m", measure = "response" }]\n'


@pytest.mark.parametrize(
    ("keys", "hours", "is_assumed"),
    [
        ("", 60, True),
        ("current = { late = { junior = 2 } }", 30, True),
        ("open = []", 0, False),
        ('open = [{ days = "Mon", start = "09:00", end = "11:00" }]', 2, False),
    ],
)
def test_todays_hours_are_assumed_where_none_are_stated(tmp_path, keys, hours, is_assumed):
    config = load_config(write_desk(tmp_path, ["north"], bottom=keys))
    system = model_desk(config, "north", read_requests(config, AS_OF), AS_OF).system
    assert (weekly_mask(system.open).sum() / 60, system.open_is_assumed) == (hours, is_assumed)


@pytest.mark.parametrize(("keys", "hours"), [(QUICK, 50), ("", 0)])
def test_without_outcomes_or_current_only_quick_requests_show_the_hours(tmp_path, keys, hours):
    path = write_desk(tmp_path, ["north"], bottom=keys)
    path.write_text(path.read_text().replace("current =", "# current ="))
    config = load_config(path)
    system = model_desk(config, "north", read_requests(config, AS_OF), AS_OF).system
    assert weekly_mask(system.open).sum() / 60 == hours
