"""A line of a sheet maps headings to values. A heading has one number format, on whichever sheet."""

from datetime import date

Value = str | float | date | None
Line = dict[str, Value]

_AMOUNTS = (
    "Weekly cost",
    "Current weekly cost",
    "SLAs missed in an average month",
    "Requests",
    "Hours of work",
    "Paid hours",
    "On duty",
    "On duty now",
    "Mean minutes",
    "Mean hours",
    "No plan can cost less than",
    "Payroll",
    "Payroll, low",
    "Payroll, high",
    "Part paid to hires",
    "Part paid for overtime",
    "Value",
    "Low",
    "High",
)
_SHARES = (
    "Busy",
    "Target",
    "Busiest shift",
    "Expected on time",
    "Replayed on time",
    "Abandoned",
    "Really on time",
    "Simulated for the same weeks",
    "Simulated",
    "The four weeks before",
    "Due to volume",
    "Due to effort",
    "Due to people",
    "Due to the model",
)
_WHOLE = ("Requests measured", "Requests, 10th percentile", "Requests, 90th percentile", "Overtime hours")
NUMBER_FORMATS = {
    **dict.fromkeys(_AMOUNTS, "#,##0.00"),
    **dict.fromkeys(_SHARES, "0.0%"),
    **dict.fromkeys(("On time", "From (sampling error only)", "To (sampling error only)"), "0.00%"),
    **dict.fromkeys(("Months met", "Requests against forecast", "Chance of being short that month"), "0%"),
    **dict.fromkeys(
        ("On time under the plan", "Promised", "In 8 weeks of 10, from", "In 8 weeks of 10, to"), "0%"
    ),
    "Requests a month": "#,##0.0",
    "Mean wait in seconds": "#,##0",
    **dict.fromkeys(("Full-time equivalents", "FTE, low", "FTE, high"), "#,##0.0"),
    "People available": "#,##0.0",
    **dict.fromkeys(_WHOLE, "#,##0"),
}
