"""Reading a user's file, whatever encoding it was saved in.

Errors do not name the file: callers do, with `located`.
"""

import codecs
import os
import re
import stat
from pathlib import Path

from dedmodel.data import limits
from dedmodel.errors import InputError, warn

_MARKS = {  # UTF-32 comes first, because its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
_WESTERN = "cp1252"
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]


def exists(path: str | os.PathLike[str]) -> bool:
    """Unlike `Path.exists`, this is false for an empty, overlong or malformed name."""
    return os.path.exists(path)  # noqa: PTH110


def read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("is not a regular file")
        limits.require_at_most(status.st_size, limits.FILE_BYTES, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None


def read_text(path: Path) -> str:
    """The file's text, with plain newlines and no byte-order mark."""
    data = read_bytes(path)
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"is not valid {encoding} text, at byte {error.start}") from None
        text = _in_code_page(data, path)
    if "\0" in text:
        raise InputError("is not a text file")
    # Old Windows tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _in_code_page(data: bytes, path: Path) -> str:
    """No file marks its code page. Numbers are the same in all of them; only names can suffer."""
    if b"\0" in data:
        raise InputError("is not a text file")
    as_utf8 = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(as_utf8))
    if len(re.findall(r"[^\0-\x7f]", as_utf8)) > 2 * strays:  # UTF-8 but for a pasted letter
        return _STRAY_BYTE.sub(
            lambda m: bytes([ord(m[0]) & 0xFF]).decode(_WESTERN, "replace"), as_utf8
        )
    encoding = _WESTERN
    # Detection is unreliable on a few accents, so it is kept for whole words in another script.
    if re.search(rb"[\x80-\xff]{3}", data):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", data[:100_000]))
        best = from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
        encoding = best.encoding if best else _WESTERN
    warn(f"{path}: not UTF-8, so read as {encoding}; if a name looks wrong, save the file as UTF-8")
    return data.decode(encoding, "replace")
