import numpy as np

from desks import demand, desk
from sasoc_engine import precompile
from sasoc_engine.model.system import Sla
from sasoc_engine.simulation import kernel
from sasoc_engine.simulation.scoring import score
from sasoc_flows.apps.runners import compile_ahead


def test_what_is_compiled_ahead_is_what_a_desk_needs_and_is_found_again(monkeypatch, tmp_path):
    precompile.compile_kernel()
    precompile.compile_all_but_kernel()
    compiled = len(kernel.simulate.signatures)  # an earlier test may have added one for chats
    system = desk(Sla("P2", 0.8, 60), priorities=("P1", "P2"), skills=("low", "high"))
    score(system, demand(system, 0.1, customers=("A", "B")), np.array([[1, 1]]), replications=2)
    assert len(kernel.simulate.signatures) == compiled

    assert compile_ahead._kernel_is_cached()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert not compile_ahead._kernel_is_cached()
