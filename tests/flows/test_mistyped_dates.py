"""A date that somebody mistyped publishes nothing and marks nothing."""

from datetime import UTC, datetime, timedelta

import pytest

from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.log_concerns import refuse_a_late_date
from sasoc_flows.answers.options import resolve_options
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import read_requests
from tiny_desk import AS_OF, query, write_desk


@pytest.mark.slow
def test_the_standing_plan_and_its_files_are_untouched(sasoc, tmp_path, shared_answers):
    config = write_desk(tmp_path, ["north"])
    assert sasoc("run", config).status == 0

    def what_stands():
        return query(tmp_path / "out", "FROM latest_systems"), (
            tmp_path / "out/reports/latest.html"
        ).read_text()

    before = what_stands()
    for command, weeks in ("run", 17), ("run", 52), ("outlook", 17):
        status, _, said = sasoc(command, config, "--as-of", AS_OF + timedelta(weeks=weeks))
        assert status == 2
        assert f"{weeks} weeks after the log ends" in said
        assert "--accept-history" in said
    assert query(tmp_path / "out", "SELECT count(*) FROM runs UNION ALL SELECT count(*) FROM outlooks") == [
        (1,),
        (0,),
    ]
    sasoc("run", config, "--as-of", AS_OF - timedelta(weeks=52))
    assert what_stands() == before

    assert sasoc("run", config, "--as-of", AS_OF + timedelta(weeks=17), "--accept-history").status == 0
    assert query(tmp_path / "out", "SELECT needs_attention FROM latest_systems") == [(True,)]


def test_only_a_given_date_is_refused_and_only_after_five_weeks(tmp_path):
    config = load_config(write_desk(tmp_path, ["north"])).model_copy(update={"as_of": None})

    def check(choices, slot=None):
        options = resolve_options(config, choices, slot)
        refuse_a_late_date(options, read_requests(config, options.as_of))

    late = AS_OF + timedelta(weeks=6)
    check(Choices(as_of=AS_OF + timedelta(weeks=4)))
    check(Choices(as_of=late, publish=False))
    check(Choices(), slot=datetime(late.year, late.month, late.day, 12, tzinfo=UTC))
    with pytest.raises(InputError, match="6 weeks after the log ends"):
        check(Choices(as_of=late))
