"""Two shortcuts through numba: a cache that loads sooner, and subroutines that compile sooner.

Both lean on numba's internals, so a release that they have not been tried on goes without them.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

TRIED = numba.version_info.short <= (0, 68)
# They serve closures and array expressions, which no kernel has, and take a seventh of the time.
_NEEDLESS_PASSES = "InlineClosureLikes", "NopythonRewrites"


class KernelCache(FunctionCache):
    """numba's cache, but it also notices an edit to a kernel's subroutines."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = _digest(Path(function.__code__.co_filename).parent) + _digest(Path(__file__).parent)
        # Named apart, since reading an older index fails if it names a class that has moved.
        name = f"{self._impl.filename_base}.{stamp}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import all that it can compile, and scipy.linalg, which takes a second.
        with suppress(OSError):
            return self._load_overload(sig, target_context)


@cache
def _digest(folder: Path) -> str:
    """Of the files in a kernel's folder that declare compiled functions or their arguments."""
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    declaring = b"".join(
        text for text in sources if b"dedmodel.compiled" in text or b"numba" in text
    )
    return hashlib.sha256(declaring).hexdigest()[:8]


class SubroutineCompiler(Compiler):
    """Stops short of machine code, which only the whole kernel needs.

    numba would optimise and assemble a function again inside each one that calls it.
    """

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [p for p in pipeline.passes if p[0].__name__ not in _NEEDLESS_PASSES]
        return [pipeline]

    def compile_extra(self, func: Callable[..., Any]) -> Any:
        context = self.state.targetctx
        self.state.library = _Unassembled(context.codegen(), func.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(func)
        entry_point = object().__sizeof__  # only a key, but it must be a new built-in function
        context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)


class _Unassembled(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
