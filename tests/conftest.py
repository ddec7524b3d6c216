"""Settings and fixtures for all the tests."""

import gc
import os

import pytest

# The tests run a process on each core, where further BLAS threads would only wait.
for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(name, "1")


def pytest_collection_finish():
    # Searching the collected tests and the libraries for garbage took a tenth of the time.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def rough_laws(monkeypatch):
    """Few draws for the laws that are simulated on demand, in tests that check no p-value."""
    from cointvar._rank import distributions

    rough = [(trends, steps, 500) for trends, steps, _ in distributions._SIZES]
    monkeypatch.setattr(distributions, "_SIZES", rough)
