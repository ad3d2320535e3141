import gc
import weakref

import numpy as np
import pytest

from sasoc_engine.roots import root


def test_a_solved_function_frees_its_arrays_without_a_garbage_collection():
    def solved(values):
        return root(lambda x: values.sum() - x**2, 0, 9), weakref.ref(values)

    gc.disable()
    try:
        found, values = solved(np.ones(4))
        assert values() is None
    finally:
        gc.enable()
    assert found == pytest.approx(2)
