"""Running compiled kernels, which release the GIL, side by side."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def in_parallel(
    function: Callable[[Item], Answer], items: Sequence[Item], threads: int
) -> list[Answer]:
    """Call the function on every item: in turn if `threads` is 1, otherwise all at once."""
    if threads == 1:
        return list(map(function, items))
    others = [_pool(os.getpid()).submit(function, item) for item in items[1:]]
    return [function(items[0]), *(future.result() for future in others)]


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One pool for each process, because a forked child inherits no threads."""
    return ThreadPoolExecutor(max_workers=64, thread_name_prefix="dedkit")
