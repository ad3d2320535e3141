"""A pull that is killed, wherever that is, changes nothing that a run reads, and the next one completes."""

import json
import os
import signal
import subprocess
import sys

import pytest

from pulling import NOW, assert_equal, configure
from sasoc_flows.inputs.sources import pull_source
from vendor_servers import DAY, SECRET, make_tickets

pytestmark = pytest.mark.slow

# Loads the libraries once, and forks a pull for each line that it is given. That pull kills itself at the
# nth point: before a request, inside a transaction, and on either side of the file's replacement.
PULLER = """
import json, os, pathlib, signal, sys
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.sources import api, pull_source, replica, table_api

table_api.PAGE_ROWS = 25

def dying_in(owner, name, nth, after):
    function = getattr(owner, name)
    calls = iter(range(1, 10**6))
    def wrapped(*arguments, **options):
        is_due = next(calls) == nth
        if is_due and not after:
            os.kill(os.getpid(), signal.SIGKILL)
        result = function(*arguments, **options)
        if is_due:
            os.kill(os.getpid(), signal.SIGKILL)
        return result
    setattr(owner, name, wrapped)

POINTS = {
    "reply": (api.Api, "_exchange", True),
    "transaction": (replica.State, "model_dump_json", False),
    "before replacing": (pathlib.Path, "replace", False),
    "after replacing": (pathlib.Path, "replace", True),
}
for line in sys.stdin:
    path, point, nth = json.loads(line)
    config = load_config(path)
    if not (child := os.fork()):
        owner, name, after = POINTS[point]
        dying_in(owner, name, nth, after)
        try:
            pull_source(config, "desk", full=True)
        finally:
            os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""
POINTS = [
    *(("reply", nth) for nth in (1, 4, 6, 8)),
    *(("transaction", nth) for nth in (1, 3, 6, 9)),
    ("before replacing", 1),
    ("after replacing", 1),
]


@pytest.fixture(scope="module")
def killed():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", PULLER], env=os.environ | {"DESK_SECRET": SECRET}, **pipes
    ) as puller:

        def pull_until(config, point, nth):
            print(json.dumps([str(config.path), point, nth]), file=puller.stdin, flush=True)
            return int(puller.stdout.readline()) == -signal.SIGKILL

        yield pull_until


def test_the_next_pull_completes_with_nothing_lost_or_doubled(server, killed, tmp_path):
    config = configure(tmp_path, server.source())
    path = pull_source(config, "desk").path
    # The points lie in code that all vendors share, so one vendor meets them all.
    for number, (point, nth) in enumerate(POINTS if server.kind == "zendesk" else POINTS[3:7:3], 1):
        server.put(*make_tickets(3, NOW - DAY, NOW, first=1000 * number, seed=number))
        before = path.read_bytes()
        assert killed(config, point, nth), (point, nth)
        if point == "after replacing":
            assert_equal(path, server)
        else:
            assert path.read_bytes() == before

        server.change(number, priority=0, team=1 - server.tickets[number].team)
        pull_source(config, "desk")
        assert_equal(path, server)
