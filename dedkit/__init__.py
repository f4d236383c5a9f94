"""Static and dynamic economic dispatch: audited schedules with proven bounds.

The public names are listed in `__init__.pyi`, which type checkers and editors read too. Each
loads on first use, so that importing dedkit, or asking the command line for help, loads no solver.
"""

import lazy_loader

from dedkit import shadowing
from dedmodel.version import __version__ as __version__

shadowing.keep_own_packages()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
