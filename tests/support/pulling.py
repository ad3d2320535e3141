"""Pulls from a test server, and compares what came with what the server holds."""

import time

import duckdb

from sasoc_flows.inputs.configuration import parse_config
from sasoc_flows.inputs.sources import pull_source
from vendor_servers import CUSTOMERS, DAY, PRIORITIES, TEAMS, make_tickets

NOW = int(time.time())
SYSTEMS = """
[defaults]
priorities = ["Urgent", "High", "Medium", "Low"]
skills = ["agent"]
shifts = [{ name = "all", days = "daily", start = "00:00", end = "24:00" }]
slas = [{ priority = "Urgent", target = 0.8, within = "4h" }]

[systems.Unix]
[systems.Workplace]

[search]
iterations = 5
replications = 4
threads = 1
"""


def history(count=120, weeks=6, **options):
    """Tickets up to three days ago, so that a later pull's overlap of a day does not fetch them all."""
    return make_tickets(count, NOW - weeks * 7 * DAY, NOW - 3 * DAY, **options)


def configure(folder, text):
    path = folder / "sasoc.toml"
    path.write_text(text + SYSTEMS, encoding="utf-8")
    return parse_config(text + SYSTEMS, path)


def pull(folder, server, extra="", **options):
    return pull_source(configure(folder, server.source(extra=extra)), "desk", **options)


def rows(path, columns):
    return duckdb.connect().execute(f"SELECT {columns} FROM read_parquet(?)", [str(path)]).fetchall()


def assert_equal(path, server, wanted=lambda ticket: True):
    """Every ticket once, with every field; and as many people as the server has, each with their tickets."""
    tickets = [each for each in server.tickets.values() if not (each.deleted or each.hidden) and wanted(each)]
    has_holds = server.kind != "freshdesk"
    expected = [
        (
            server.id_of(each),
            *(each.opened, each.started, each.resolved),
            *(TEAMS[each.team], CUSTOMERS[each.customer], PRIORITIES[each.priority]),
            sum(each.work),
            each.hold if has_holds else 0,
        )
        for each in tickets
    ]
    times = "epoch(opened_at), epoch(started_at), epoch(resolved_at)"
    lengths = f"coalesce(effort_minutes, 0), {'coalesce(hold_minutes, 0)' if has_holds else 0}"
    assert sorted(rows(path, f"id, {times}, system, customer, priority, {lengths}")) == sorted(expected)

    hashes = dict(rows(path, "id, agent"))
    people = {(each.agent, hashes[server.id_of(each)]) for each in tickets}
    assert len(people) == len({each.agent for each in tickets}) == len(set(hashes.values()))
