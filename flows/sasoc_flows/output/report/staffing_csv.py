"""The staffing as a CSV file, for a rostering tool or for `sasoc evaluate`."""

import csv
import io

from sasoc_flows.output.report.plan import Report
from sasoc_flows.text.escaping import guard


def staffing_csv(report: Report) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    # Only a file that needs the column has it, so that readers of five columns go on working.
    has_days = any(cell.day for plan in report.plans for cell in plan.cells)
    writer.writerow(["system", "week_start", "shift", "skill", "workers", *["day"] * has_days])
    for plan in report.plans:
        for cell in plan.cells:
            names = guard(plan.name), plan.system.week_start, guard(cell.shift), guard(cell.skill)
            writer.writerow([*names, cell.workers, *[cell.day] * has_days])
    # Excel needs a byte order mark to read accents, and simple scripts trip over one.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")
