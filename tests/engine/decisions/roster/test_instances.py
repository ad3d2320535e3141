"""The solver on public instances, whose best penalties are known."""

import pytest

from benchmarks import public_logs
from benchmarks.peers.nurses import read_instance
from benchmarks.roster import solved

pytestmark = pytest.mark.skipif(bool(reason := public_logs.missing("rostering")), reason=reason or "")


@pytest.mark.parametrize(("number", "best_known"), [(2, 828), (3, 1001)])
def test_it_reaches_the_best_known_penalty(number, best_known):
    instance = read_instance(public_logs.folder("rostering") / f"Instance{number}.txt")
    roster = solved(instance, effort=5, seed=0)
    assert (instance.penalty(roster), instance.faults(roster)) == (best_known, [])
