"""Python looks beside a script first, so a user's `heuristics.py` would hide our package."""

import sys
from importlib.util import find_spec
from pathlib import Path

_COMMON_NAMES = ("heuristics", "hybrid", "instances")


def keep_own_packages() -> None:
    """Raise an `ImportError` that names the user's file, if one hides a package of dedkit."""
    if sys.orig_argv[-len(sys.argv) - 1 :][:2] == ["-m", "dedkit"] and _hidden():
        # The command line has no use for the working folder that `python -m` puts first.
        sys.path.append(sys.path.pop(0))
    for name, file in _hidden().items():
        raise ImportError(
            f"{file} hides dedkit's own package {name!r}. Rename it, for example to my_{file.name}"
        )


def _hidden() -> dict[str, Path]:
    """The file or folder that Python would import in place of each package that is hidden."""
    home, hidden = Path(__file__).parent.parent.resolve(), {}
    for name in _COMMON_NAMES:
        if (spec := find_spec(name)) and spec.origin:
            found = Path(spec.origin).parent if spec.parent else Path(spec.origin)
            if found.parent.resolve() != home or not spec.parent:
                hidden[name] = found
    return hidden
