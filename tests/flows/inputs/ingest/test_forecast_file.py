"""The planner's forecast, as people save it."""

from datetime import date

import pytest

from sasoc_engine.demand.stated import Expected
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest.forecast import read_forecast

CONFIGURATION = """
logs.paths = ["log.csv"]
[systems.phones]
forecast = "forecast.csv"
shifts = [{ name = "day", days = "Mon-Fri", start = "09:00", end = "17:00" }]
slas = [{ target = 0.8, within = "20s" }]
"""
MARCH = {
    date(2026, 3, 2): Expected(1250, 4.5),
    date(2026, 3, 3): Expected(980),
    date(2026, 3, 4): Expected(0),
}


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "sasoc.toml").write_text(CONFIGURATION)
        if text is not None:
            (tmp_path / "forecast.csv").write_text(text, encoding="utf-8")
        return read_forecast(load_config(tmp_path / "sasoc.toml"), "phones")

    return run


@pytest.mark.parametrize(
    "text",
    [
        "date,requests,effort_minutes,queue\n2026-03-02,1250,4.5,Phones\n2026-03-03,980,,\n2026-03-04,0,0,\n",
        "Plan\n\nDate;Requests;Effort minutes\n02.03.2026;1.250;4,5\n"
        "03.03.2026;980;\n04.03.2026;0;\nSumme;2.230;\n",
        'date,requests,effort_minutes\n3/2/2026,"1,250",0:04:30\n3/3/2026,980.0,n/a\n3/4/2026,0,\n',
    ],
)
def test_each_spelling_gives_the_same_forecast(read, text):
    assert read(text) == MARCH


@pytest.mark.parametrize(("other", "meant"), [("7.25", 12.375), ("7", 12375), ("7,25", 12375)])
def test_three_digits_are_decimals_only_where_another_cell_shows_that(read, other, meant):
    assert read(f"date;requests\n2026-03-02;12.375\n2026-03-03;{other}\n")[date(2026, 3, 2)].requests == meant


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("2026-03-02,5,,", "2026-03-02 is on line 2 too; keep one"),
        ("2026-03-03,-5,,", "requests are negative; give"),
        ("2026-03-03,5,,billing", "has no queue .billing.; leave the cell blank"),
        ("2026-03-03,many,,", "is no number of requests; write"),
        ("2026-03-03,5,-1,", "is no effort of one request; write"),
        ("2026-03-03,5,4:30,", "or minutes and seconds; write plain minutes"),
        ("2026-02-30,5,,", "is no date; write"),
        ("#REF!,5,,", "is no date; write"),
        (",5,,", "the date is blank; write"),
        ("04/05/2026,5,,", "reads as 2026-04-05 and as 2026-05-04; write the year first"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, row, said):
    with pytest.raises(InputError, match=f"forecast.csv, line 3: .*{said}"):
        read(f"date,requests,effort_minutes,queue\n2026-03-02,100,,\n{row}\n")


@pytest.mark.parametrize(
    ("text", "said"),
    [(None, "no such file"), ("date,calls\n2026-03-02,5\n", "no column"), ("date,requests\n", "no rows")],
)
def test_a_file_without_a_forecast_is_refused(read, text, said):
    with pytest.raises(InputError, match=f"forecast.csv.*{said}"):
        read(text)
