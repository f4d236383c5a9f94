"""Writing a file so that a failure leaves the old one whole."""

import os
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from dedmodel.errors import InputError

PathLike = str | os.PathLike[str]


def writable(path: PathLike, suffixes: Collection[str] = ()) -> Path:
    """Refuse a path that could not be written, before any work is spent on it."""
    path = Path(path)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    with _explained(path):
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: cannot write, because it is not a regular file")
        if not path.parent.is_dir():
            raise InputError(f"{path}: cannot write, because there is no folder {path.parent}")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot write, because it is read-only")
        probe = _sibling(path.resolve())
        probe.touch()
        probe.unlink()
    return path


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which takes the place of `path` on success."""
    target = writable(path).resolve()
    temporary = _sibling(target)
    with _explained(Path(path)):
        try:
            yield temporary
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def _sibling(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex}{path.suffix}")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from None
