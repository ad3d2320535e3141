"""The staffing that earlier runs were told the desk had."""

from collections import defaultdict
from datetime import date
from pathlib import Path

from sasoc_flows.store.database import connect, database_path


def stated_hours(output_dir: Path, before: date) -> dict[str, dict[date, float]]:
    """The paid hours of `current`, by system and by the as-of date of each published plan."""
    if not database_path(output_dir).exists():
        return {}
    query = """
        SELECT system, as_of, sum(recommendations.current_workers * weekly_hours)
        FROM weekly_systems JOIN runs USING (run_id)
        JOIN recommendations USING (run_id, system) JOIN shifts USING (run_id, system, shift)
        WHERE recommendations.day IS NOT DISTINCT FROM shifts.day
            AND as_of < ? AND weekly_systems.current_workers > 0 AND NOT current_is_estimated
        GROUP BY ALL
    """
    hours: dict[str, dict[date, float]] = defaultdict(dict)
    with connect(output_dir) as connection:
        for system, as_of, paid in connection.execute(query, [before]).fetchall():
            hours[system][as_of] = paid
    return hours
