"""Loading the steps that need Pyomo, which takes longer than solving a small case."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from dedmodel import clock


@contextmanager
def loading_pyomo() -> Iterator[None]:
    """Wraps imports that bring in Pyomo, keeping them short and off the clock."""
    with clock.paused():
        if "pyomo" not in sys.modules and "scipy" in sys.modules:
            # If Pyomo sees scipy loaded, it imports scipy.stats at once, and that is a third of
            # a short run. If not, it waits until something asks for it.
            scipy = sys.modules.pop("scipy")
            try:
                import_module("pyomo.common.dependencies")
            finally:
                sys.modules["scipy"] = scipy
        yield
