"""Showing and saving answers. `data` holds them as plain data, and all the rest only reads that.

What `dedkit` calls is listed in `__init__.pyi`. Each name loads on first use, so that printing a
result waits for neither pandas nor matplotlib.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
