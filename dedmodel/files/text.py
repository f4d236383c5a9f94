"""Reading a user's file as text."""

from pathlib import Path

from dedmodel.data import limits
from dedmodel.errors import InputError


def read_text(path: Path) -> str:
    """The file's text. Errors do not name the file: callers do, with `located`."""
    try:
        limits.require_at_most(path.stat().st_size, limits.FILE_BYTES, "bytes")
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError("is not UTF-8 text") from None
