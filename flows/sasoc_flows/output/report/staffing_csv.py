"""The staffing as a CSV file, for a rostering tool or for `sasoc evaluate`."""

import csv
import io

from sasoc_flows.output.report.plan import Report
from sasoc_flows.text.escaping import guard


def staffing_csv(report: Report) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["system", "week_start", "shift", "skill", "workers"])
    writer.writerows(
        [guard(plan.name), plan.system.week_start, guard(cell.shift), guard(cell.skill), cell.workers]
        for plan in report.plans
        for cell in plan.cells
    )
    # Excel needs a byte order mark to read accents, and simple scripts trip over one.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")
