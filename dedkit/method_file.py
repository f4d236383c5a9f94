"""A user's algorithm in a file of its own, named as ``FILE.py:FUNCTION``."""

import hashlib
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, wraps
from modulefinder import ModuleFinder
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from dedfiles.text import read_bytes
from dedmodel.errors import InputError, located, unknown


@dataclass(frozen=True)
class MethodFile:
    """It carries the file's text, so that every worker runs the same code, with or without a disk.

    Calling it runs the function on a `Search`.
    """

    name: str  # as the user wrote it
    path: Path
    source: bytes
    function: str
    refined: bool

    @classmethod
    def read(cls, name: str, suffix: str) -> Self:
        """`suffix`, at the end of the name, asks for refinement."""
        file, _, function = name.removesuffix(suffix).rpartition(":")
        if not file.lower().endswith(".py") or not function:
            raise InputError(f"method {name!r}: name a file and a function, as in mine.py:search")
        with located(file):
            source = read_bytes(Path(file).expanduser())
        return cls(name, Path(file).expanduser().resolve(), source, function, name.endswith(suffix))

    def __call__(self, search: Any, **options: Any) -> Any:
        return self.algorithm()(search, **options)

    def algorithm(self) -> Callable[..., Any]:
        """The function, with its failures reported by file and line."""
        with self._blamed():
            defined = vars(_module(self.path, self.source))
        if not callable(function := defined.get(self.function)):
            own = [name for name, value in defined.items() if callable(value) and name[0] != "_"]
            raise unknown(f"function in {self.path.name}", self.function, own)

        @wraps(function)
        def guarded(*arguments: Any, **options: Any) -> Any:
            with self._blamed():
                return function(*arguments, **options)

        return guarded

    def identity(self) -> list[Any]:
        """What decides its results: the file, and the modules beside it that it imports."""
        finder = ModuleFinder([str(self.path.parent)], excludes=["dedkit"])
        with self._blamed():
            finder.run_script(str(self.path))
        helpers = (
            getattr(m, "__file__", None) for n, m in finder.modules.items() if n != "__main__"
        )
        texts = [self.source, *(Path(file).read_bytes() for file in sorted(filter(None, helpers)))]
        return [self.function, self.refined, *(hashlib.sha256(text).hexdigest() for text in texts)]

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(self.path)]
            place = self.path.name + (f", line {lines[-1]}" if lines else "")
            raise InputError(f"{place}: {type(error).__name__}: {error}") from error


@cache
def _module(path: Path, source: bytes) -> ModuleType:
    """Under a private name, and with its folder searched last, so that it can hide no library."""
    module = ModuleType("_method_" + hashlib.sha256(bytes(path) + source).hexdigest()[:16])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module
