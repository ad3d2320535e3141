"""Describes the interface of the installed SASOC, to record a release and to compare with one."""

import csv
import dataclasses
import inspect
import json
import os
import pkgutil
import re
from datetime import datetime, timedelta

from sasoc_schemas.config import Config
from tiny_desk import AS_OF, write_desk

# The options with which each command prints its JSON, in the folder of `write_full_desk`.
JSON_COMMANDS = {
    "check": "",
    "evaluate": "--system north --staffing staffing.csv --replications 4",
    "backtest": "--system north --weeks 1",
    "validate": "--system north --weeks 1",
    "design": "--system north --max-shifts 2",
    "outlook": "--system north --weeks 8",
    "allocate": "--system north --workers 5",
    "replan": f"--system north --staffing staffing.csv --from {AS_OF - timedelta(days=5)}T12:00",
}

_MORE_KEYS = """
[systems.north.hiring]
employed = { senior = 1 }
lead_weeks = 2
ramp_weeks = 1

[systems.north.shift_rules]
lengths = ["6h"]
start_every = "2h"
open = [{ days = "Mon-Fri", start = "08:00", end = "20:00" }]

[systems.new]

[logs.columns]
started_at = "started_at"
resolved_at = "resolved_at"
agent = "agent"
"""
_AGENTS = 3


def write_full_desk(folder):
    """The tiny desk with outcomes, hiring and a system `new` without requests, so that results are full."""
    config = write_desk(folder, bottom=_MORE_KEYS)
    (folder / "staffing.csv").write_text("shift,skill,workers\nearly,senior,3\nlate,senior,3\n")
    log = folder / "log.csv"
    header, *rows = csv.reader(log.read_text().splitlines())
    free_at = {}
    with log.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*header, "started_at", "resolved_at", "agent"])
        for row in rows:
            opened, system, *_, minutes = row
            agents = free_at.setdefault(system, [datetime.min] * _AGENTS)
            agent = agents.index(min(agents))
            started = max(datetime.fromisoformat(opened), agents[agent])
            agents[agent] = started + timedelta(seconds=round(60 * float(minutes)))
            writer.writerow([*row, started, agents[agent], f"{system}-{agent}"])
    os.utime(log, (0, 0))
    return config


def options(help_text):
    return sorted(re.findall(r"^│ [* ]*(--[a-z-]+)", help_text, re.MULTILINE))


def json_keys(value, prefix=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield prefix + key
            yield from json_keys(inner, f"{prefix}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from json_keys(inner, prefix)


def configuration_keys():
    root = Config.model_json_schema()

    def keys(schema, prefix):
        if "$ref" in schema:
            schema = root["$defs"][schema["$ref"].rpartition("/")[2]]
        for key, inner in schema.get("properties", {}).items():
            yield prefix + key
            yield from keys(inner, f"{prefix}{key}.")
        members = [schema.get("items"), schema.get("additionalProperties")]
        members += [*schema.get("anyOf", []), *schema.get("oneOf", [])]
        for inner in (*members, *schema.get("patternProperties", {}).values()):
            if isinstance(inner, dict):
                yield from keys(inner, prefix)

    return sorted(set(keys(root, "")))


def signature(path):
    """The parameters of a function or a flow, each as `name` or `name=default`."""
    function = pkgutil.resolve_name(path)
    described = {"positional": [], "keyword": []}
    for one in inspect.signature(getattr(function, "fn", function)).parameters.values():
        default = "" if one.default is one.empty else f"={json.dumps(one.default)}"
        described["keyword" if one.kind is one.KEYWORD_ONLY else "positional"].append(one.name + default)
    return described


def attributes(result_class):
    fields = {field.name for field in dataclasses.fields(result_class)}
    return sorted(name for name in {*fields, *dir(result_class)} if not name.startswith("_"))


def columns(connection, relation):
    return [column[0] for column in connection.execute(f"FROM {relation} LIMIT 0").description]
