"""A budget's table and what it rests on, for the terminal and the report alike."""

from collections.abc import Sequence
from typing import NamedTuple

from sasoc_engine.decisions.outlook.budget import BudgetBasis, BudgetMonth, Figures, over_months
from sasoc_flows.text.formatting import counted, listed, money, number

RANGE = (
    "Low and high suppose that requests stay at one end of their likely range, and that people are found to "
    "match. They leave out errors in effort, wages and leavers. Added over months or systems, they suppose "
    "that all are low, or all high, together."
)
KEY = (
    "FTE are full-time equivalents: paid hours over a contract's hours. The pay for hires and overtime, "
    "where it is shown, is part of the payroll."
)


class BudgetTable(NamedTuple):
    headings: list[str]
    months: list[list[str]]
    total: list[str]


def budget_table(months: Sequence[BudgetMonth]) -> BudgetTable:
    """Hires and overtime have a column only where there are any."""
    whole = over_months(months)

    def cells(label: str, figures: Figures) -> dict[str, str]:
        amounts = {"Payroll": figures.payroll, "Low": figures.payroll_low, "High": figures.payroll_high}
        if whole.hires_pay:
            amounts["Hires"] = figures.hires_pay
        if whole.overtime_pay:
            amounts["Overtime"] = figures.overtime_pay
        return {
            "Month": label,
            "FTE": number(figures.fte, 1),
            "FTE range": f"{figures.fte_low:,.1f}-{figures.fte_high:,.1f}",
            **{heading: money(amount, like=whole.payroll) for heading, amount in amounts.items()},
        }

    total = cells(_span(whole), whole)
    rows = [list(cells(_month(month), month).values()) for month in months]
    return BudgetTable(list(total), rows, list(total.values()))


def _month(month: BudgetMonth) -> str:
    name = f"{month.month:%b %Y}"
    return name if month.is_whole_month else f"{name}, {counted(month.days, 'day')} only"


def _span(whole: Figures) -> str:
    return counted(whole.days // 7, "week")


def budget_summary(months: Sequence[BudgetMonth], currency: str | None) -> str:
    whole = over_months(months)
    low, high = (money(end, like=whole.payroll) for end in (whole.payroll_low, whole.payroll_high))
    unit = "" if currency else " No currency is set, so amounts are in the unit of the skills' weekly costs."
    return (
        f"Over {_span(whole)} the payroll is {money(whole.payroll, currency=currency)} ({low} to {high}), "
        f"for {whole.fte:,.1f} full-time equivalents on average.{unit}"
    )


def budget_basis(basis: BudgetBasis, overtime_cost: float | None, is_assumed: bool) -> str:
    if basis == "need":
        return (
            "It pays for the hours that each week needs, with shift premiums and absence, as if people could "
            "come and go at once. Who is employed is not known, so it has no hires and no overtime."
        )
    return (
        "It pays today's people until they leave, needed or not, and the hires from their first day, with "
        f"shift premiums and absence. Overtime {'is assumed to cost' if is_assumed else 'costs'} "
        f"{overtime_cost:g} times the usual pay."
    )


def systems_in_total(included: Sequence[str], left_out: Sequence[str]) -> str:
    missing = f" It leaves out {listed(left_out)}, for lack of a budget from this week." if left_out else ""
    return f"This adds up {listed(included)}.{missing}"
