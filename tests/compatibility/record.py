"""Writes a release's database and interface into a new folder. Run it with that release's Python:

PYTHONPATH=tests/support python tests/compatibility/record.py tests/compatibility/VERSION
"""

import dataclasses
import inspect
import json
import lzma
import pkgutil
import re
import subprocess
import sys
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

import interface
import sasoc
from tiny_desk import AS_OF

_FLOWS = [f"sasoc_flows.{name}:{name}" for name in ("weekly", "allocate", "replan", "design", "outlook")]


def _sasoc(folder, *words):
    command = [Path(sys.executable).with_name("sasoc"), *map(str, words)]
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout


def _fill_database(folder):
    """Two weeks in a row, a trial, and an outlook of its own."""
    _sasoc(folder, "run", "sasoc.toml", "--as-of", AS_OF - timedelta(weeks=1))
    _sasoc(folder, "run", "sasoc.toml")
    _sasoc(folder, "run", "sasoc.toml", "--volume-factor", 1.2)
    _sasoc(folder, "outlook", "sasoc.toml", "--system", "south")
    return folder / "out" / "staffing.duckdb"


def _of_database(path):
    with duckdb.connect(path, read_only=True) as connection:
        names = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
        relations = {
            name: {
                "rows": connection.execute(f"SELECT count(*) FROM {name}").fetchone()[0],
                "columns": " ".join(interface.columns(connection, name)),
            }
            for name in names
            if name != "schema_version"
        }
    return {"relations": relations}


def _of_commands(folder):
    commands = re.findall(r"^│ ([a-z]+) ", _sasoc(folder, "--help"), re.MULTILINE)
    options = {name: " ".join(interface.options(_sasoc(folder, name, "--help"))) for name in commands}
    json_keys = {}
    for name in (name for name in commands if "--json" in options[name]):
        printed = _sasoc(folder, name, "sasoc.toml", *interface.JSON_COMMANDS[name].split(), "--json")
        json_keys[name] = sorted(set(interface.json_keys(json.loads(printed))))
    return {"options": options, "json_keys": json_keys}


def _of_python():
    members = {name: getattr(sasoc, name) for name in sasoc.__all__}
    functions = [f"sasoc:{name}" for name, member in members.items() if inspect.isfunction(member)]
    results = {name: member for name, member in members.items() if dataclasses.is_dataclass(member)}
    return {
        "configuration_keys": interface.configuration_keys(),
        "flow_names": {path: pkgutil.resolve_name(path).name for path in _FLOWS},
        "names": sasoc.__all__,
        "signatures": {path: interface.signature(path) for path in (*_FLOWS, *functions)},
        "attributes": {name: interface.attributes(result) for name, result in results.items()},
    }


def main(release):
    release.mkdir()
    with TemporaryDirectory() as name:
        folder = interface.write_full_desk(Path(name)).parent
        database = _fill_database(folder)
        (release / "staffing.duckdb.xz").write_bytes(lzma.compress(database.read_bytes()))
        described = _of_database(database) | _of_commands(folder) | _of_python()
    (release / "interface.json").write_text(json.dumps(described, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
