"""Versioned JSON documents: what cases, results and studies have in common."""

import json
from pathlib import Path
from typing import Any

from dedfiles.text import read_text
from dedmodel.data import limits
from dedmodel.errors import InputError

_TOO_DEEP = f"is nested too deeply; the limit is {limits.NESTING} levels"
_MOST_DIGITS = 100


def read_document(path: Path) -> dict[str, Any]:
    """The JSON object in a file. Errors do not name the file: callers do, with `located`."""
    try:
        document = json.loads(read_text(path), object_pairs_hook=_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON at {place}: {error.msg}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    if not isinstance(document, dict):
        raise InputError("must hold one JSON object")
    _require_shallow(document)
    return document


def without_version(document: dict[str, Any], newest: int) -> dict[str, Any]:
    """The document's fields, once its `format_version` is known to be readable."""
    version = document.get("format_version", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"format_version must be a whole number from 1 (got {version!r})")
    if version > newest:
        raise InputError(
            f"format_version is {version}, but this dedkit reads up to {newest}; upgrade dedkit"
        )
    return {key: value for key, value in document.items() if key != "format_version"}


def dump_document(document: dict[str, Any]) -> str:
    """Strict JSON, with one line for each unit, matrix row or period."""
    return _layout(document, "") + "\n"


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            name = dict(pairs).get("name")
            owner = f" in {name!r}" if isinstance(name, str) else ""
            raise InputError(f"duplicate key {key!r}{owner}")
        fields[key] = value
    return fields


def _integer(digits: str) -> int | float:
    """A huge integer becomes a float, so that validation can name the field that holds it."""
    return int(digits) if len(digits) <= _MOST_DIGITS else float(digits)


def _require_shallow(document: dict[str, Any]) -> None:
    level: list[Any] = [document]
    for _ in range(limits.NESTING):
        contents = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in contents for item in items if type(item) in (dict, list)]
    if level:
        raise InputError(_TOO_DEEP)


def _layout(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{_line(key)}: {_layout(item, inner)}" for key, item in value.items()]
        opening, closing = "{}"
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict | list | tuple):
        lines = [_line(item) for item in value]
        opening, closing = "[]"
    else:
        return _line(value)
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"


def _line(value: Any) -> str:
    return json.dumps(value, allow_nan=False)
