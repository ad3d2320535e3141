"""`sasoc allocate`, and what it adds to the weekly run."""

import json

import pytest

import sasoc as api
from tiny_desk import query, write_desk

pytestmark = pytest.mark.usefixtures("shared_answers")

OVERSTAFFED = "current = { early = { senior = 7 }, late = { senior = 5 } }"


@pytest.mark.slow
def test_people_move_to_the_team_that_lacks_them(sasoc, tmp_path):
    in_steps = api.allocate(write_desk(tmp_path, bottom=OVERSTAFFED))
    assert in_steps.systems["workers"].tolist() == [3, 11]

    config = write_desk(tmp_path, bottom=f"{OVERSTAFFED}\nmax_cut = false")
    result = json.loads(sasoc("allocate", config, "--json").stdout)
    north, south = result["systems"].values()

    assert (north["current_workers"], south["current_workers"]) == (2, 12)
    assert north["workers"] + south["workers"] == 14
    assert abs(north["workers"] - south["workers"]) <= 2
    assert all(cell["skill"] == "senior" for cell in north["staffing"] if cell["workers"])
    assert result["attainment"] > 0.9 > 0.6 > result["current_attainment"]
    assert not (tmp_path / "out").exists()

    printed = sasoc("allocate", config).stdout
    assert f"Move {north['workers'] - 2} from south to north" in printed
    assert "assumes that people can do the other team's work" in printed


@pytest.mark.slow
def test_merged_teams_stand_beside_the_same_teams_apart(tmp_path):
    result = api.allocate(write_desk(tmp_path), workers=9, merge=True)
    assert result.systems["system"].tolist() == ["north + south"]
    assert result.staffing["workers"].sum() == result.apart.staffing["workers"].sum() == 9
    assert result.attainment > result.apart.attainment + 0.02


@pytest.mark.slow
def test_today_is_the_teams_apart_also_where_they_are_merged(sasoc, tmp_path):
    config = write_desk(tmp_path, bottom=OVERSTAFFED)
    today = api.allocate(config).current_attainment
    merged = api.allocate(config, merge=True)
    assert merged.current_attainment == merged.systems["current_attainment"][0] == today < 0.6
    assert f"against {today:.0%} as staffed today" in sasoc("allocate", config, "--merge").stdout


@pytest.mark.parametrize(("workers", "falls_behind"), [(2, True), (9, False)])
def test_a_pool_that_cannot_keep_up_says_so(tmp_path, workers, falls_behind):
    result = api.allocate(write_desk(tmp_path, ["north"]), workers=workers)
    assert any("would not keep up with its work" in note for note in result.notes) == falls_behind


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--workers", 3, "--budget", 4], "Give one of them"),
        (["--workers", 0], "whole number from 1"),
        (["--budget", "nan"], "above zero"),
        (["--budget", 0.1], "pays for nobody"),
        (["--merge", "--system", "north"], "two systems or more"),
    ],
)
def test_a_wrong_pool_is_refused(sasoc, tmp_path, arguments, said):
    status, _, error = sasoc("allocate", write_desk(tmp_path), *arguments)
    assert status == 2
    assert said in error


def test_unknown_people_are_asked_for(sasoc, tmp_path):
    status, _, error = sasoc("allocate", write_desk(tmp_path, bottom="current = {}"))
    assert status == 2
    assert "'south': today's people are unknown" in error.replace('"', "'")


@pytest.mark.slow
def test_a_limit_is_not_the_need_and_monday_has_a_roster(sasoc, tmp_path):
    all_early = "current = { early = { junior = 2, senior = 2 } }"
    config = write_desk(tmp_path, bottom=f"max_workers = 4\n{all_early}")
    printed = sasoc("run", config).stdout
    output = tmp_path / "out"
    [(free, _), (limited, needed)] = query(
        output, "SELECT workers, needed_workers FROM latest_systems ORDER BY system"
    )

    assert limited == 4 < needed
    assert abs(needed - free) <= 1
    assert f"{needed}\N{DAGGER}" in printed
    assert f"it needs {needed}, and they allow 4" in printed
    by_shift = "SELECT sum(workers) FROM {} WHERE system = 'south' GROUP BY shift ORDER BY shift"
    assert query(output, by_shift.format("latest_recommendations")) == [(2,), (2,)]
    assert query(output, by_shift.format("latest_monday_staffing")) == [(2,), (2,)]
    by_skill = "SELECT skill, sum(workers) FROM latest_monday_staffing WHERE system = 'south' GROUP BY ALL"
    assert dict(query(output, by_skill)) == {"junior": 2, "senior": 2}
    assert "On Monday: Add 1 junior to late and 1 senior to late; take" in printed
    [(requests, weekly)] = query(
        output,
        "SELECT sum(requests), any_value(weekly_requests) FROM latest_intervals "
        "JOIN latest_systems USING (system) WHERE system = 'north'",
    )
    assert requests == pytest.approx(weekly)
