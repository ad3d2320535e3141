import json
from datetime import date

import pandas as pd
import pytest

from sasoc import evaluate
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.named_week import options_for_staffing
from sasoc_flows.inputs.configuration import load_config
from tiny_desk import write_desk

MONDAY = date(2026, 2, 23)
STAFFING = pd.DataFrame({"week_start": MONDAY, "shift": ["early", "late"], "skill": "senior", "workers": 4})


@pytest.mark.parametrize(
    ("given", "used", "warnings"),
    [(date(2026, 2, 25), MONDAY, 1), (date(2026, 2, 20), date(2026, 2, 20), 0), (None, MONDAY, 0)],
)
def test_only_a_date_that_plans_another_week_is_overruled(tmp_path, given, used, warnings):
    config = load_config(write_desk(tmp_path, ["north"], top=""))
    options, overruled = options_for_staffing(config, Choices(as_of=given), STAFFING)
    assert (options.week_start, options.as_of, len(overruled)) == (MONDAY, used, warnings)


def test_the_command_and_the_api_score_the_named_week_and_say_so(sasoc, tmp_path):
    config = write_desk(tmp_path, ["north"])
    STAFFING.to_csv(path := tmp_path / "staffing.csv", index=False)
    options = "--system", "north", "--staffing", path, "--replications", 2, "--json"

    done = sasoc("evaluate", config, *options, "--as-of", "2026-02-25")
    score = evaluate(config, "north", STAFFING, as_of="2026-02-25", replications=2)

    assert json.loads(done.stdout)["week_start"] == str(score.week_start) == "2026-02-23"
    assert "would plan the week of 2026-03-02" in score.warnings[0]
    assert score.warnings[0] in " ".join(done.stderr.split())
