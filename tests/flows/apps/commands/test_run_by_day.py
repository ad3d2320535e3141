"""A plan with a headcount for each day, from the run to its files and back."""

import json

import pytest

from tiny_desk import query, write_desk


@pytest.mark.slow
def test_the_days_are_stored_and_the_published_roster_reads_back(sasoc, tmp_path):
    config = write_desk(tmp_path, ["north"])
    config.write_text(config.read_text().replace('name = "early",', 'name = "early", by_day = true,'))
    output = tmp_path / "out"

    assert sasoc("run", config)[0] == 0

    days = query(
        output, "SELECT shift, count(DISTINCT day) FROM latest_recommendations GROUP BY 1 ORDER BY 1"
    )
    assert days == [("early", 5), ("late", 0)]
    roster = output / "reports" / "latest.csv"
    score = json.loads(sasoc("evaluate", config, "--system", "north", "--staffing", roster, "--json")[1])
    [(workers, cost)] = query(output, "SELECT workers, cost FROM latest_systems")
    assert (score["workers"], score["cost"]) == (workers, pytest.approx(cost))
