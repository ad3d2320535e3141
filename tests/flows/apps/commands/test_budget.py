"""One budget in the terminal, the JSON, the API, the database, the report and the workbook."""

import json

import pandas as pd
import pytest

import sasoc as api
from tiny_desk import AS_OF, query, write_desk

pytestmark = pytest.mark.usefixtures("shared_answers")

NORTH = """
shrinkage = 0.2
contract_hours = 36
[systems.north.hiring]
employed = { senior = 1 }
"""
SOUTH = """
[systems.south.hiring]
employed = { senior = 4 }
overtime_cost = 2
"""


@pytest.mark.slow
def test_the_outlook_budgets_every_system_and_their_total(sasoc, tmp_path):
    config = write_desk(tmp_path, ["south", "north"], bottom=NORTH)
    found = json.loads(sasoc("outlook", config, "--weeks", 6, "--json").stdout)
    stored = query(
        tmp_path / "out",
        "SELECT sum(payroll), min(days), bool_and(is_whole_month) FROM latest_budget "
        "GROUP BY month ORDER BY month",
    )
    south, north = (found["systems"][name]["budget"] for name in ("south", "north"))

    assert [row[1:] for row in stored] == [(30, False), (12, False)]
    assert [month["payroll"] for month in found["budget"]] == pytest.approx([row[0] for row in stored])
    assert found["budget"][0]["fte"] == pytest.approx(south[0]["fte"] + north[0]["fte"])
    assert (south[0]["basis"], south[0]["overtime_pay"]) == ("need", 0)
    assert (north[0]["basis"], north[0]["overtime_cost_is_assumed"]) == ("employed", True)

    said = " ".join(sasoc("outlook", config, "--weeks", 6).stdout.split())
    assert f"the payroll is {sum(row[0] for row in stored):.2f} " in said.partition("Budget in all")[2]
    assert "Overtime is assumed to cost 1.5 times" in said
    assert query(tmp_path / "out", "SELECT count(*) FROM latest_budget") == [(4,)]


@pytest.mark.slow
def test_a_week_of_the_need_is_the_plan_with_its_absence(tmp_path):
    config = write_desk(tmp_path, ["north"], bottom="shrinkage = 0.2\ncontract_hours = 36\n")
    plan = api.plan(config)["north"]
    [week] = api.outlook(config, weeks=1)["north"].budget.itertuples()

    assert plan.fte == pytest.approx(plan.workers * 30 / 0.8 / 36)
    assert (week.days, week.fte, week.payroll) == pytest.approx((7, plan.fte, plan.cost / 0.8))


@pytest.mark.slow
def test_the_weekly_report_adds_up_the_budgets_and_names_what_it_leaves_out(sasoc, tmp_path):
    top = f'as_of = {AS_OF}\ncurrency = "EUR"'
    sasoc("run", write_desk(tmp_path, ["west", "south", "north"], top=top, bottom=NORTH + SOUTH))
    output = tmp_path / "out"
    [(payroll,)] = query(output, "SELECT sum(payroll) FROM latest_budget")
    page = (output / "reports" / "latest.html").read_text(encoding="utf-8")
    sheets = pd.read_excel(output / "reports" / "latest.xlsx", sheet_name=None, engine="calamine")
    north = sheets["Summary"].set_index("System").loc["north"]

    assert f"Over 52 weeks the payroll is {payroll:.2f} EUR" in page
    assert "This adds up south and north. It leaves out west" in page
    assert "Mar 2026, 30 days only" in page
    assert "Overtime costs 2 times" in page
    assert sheets["Budget"]["Payroll"].sum() == pytest.approx(payroll)
    assert sheets["Budget in all"]["Payroll"].sum() == pytest.approx(payroll)
    assert north["Full-time equivalents"] == pytest.approx(north["Workers"] * 30 / 0.8 / 36)


def test_a_premium_given_for_the_price_of_overtime_is_refused(sasoc, tmp_path):
    config = write_desk(tmp_path, ["north"], bottom=NORTH + "overtime_cost = 0.5\n")
    status, _, stderr = sasoc("outlook", config)

    assert status == 2
    assert "overtime_cost" in stderr
