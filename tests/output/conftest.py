import inspect

import pytest
from matplotlib import pyplot

import dedkit


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def answering(monkeypatch):
    """Make `solve` return a given result, and collect the arguments of its calls."""

    signature = inspect.signature(dedkit.solve)

    def install(result):
        calls = []

        def solve(*arguments, **keywords):
            calls.append(signature.bind(*arguments, **keywords).arguments)
            return result

        monkeypatch.setattr(dedkit, "solve", solve)
        return calls

    return install
