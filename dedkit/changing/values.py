"""The text of a change: its target, its periods and its value."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from dedkit.changing.fields import Shape
from dedmodel.errors import InputError

Changes = Mapping[str, Any] | Iterable[str | tuple[str, Any]] | str
Pairs = list[tuple[str, Any]]

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_PERCENT = re.compile(rf"([+-]?{_NUMBER})\s*%")
_PERIODS = re.compile(r"(.*)\[([^\[\]]*)\]", re.DOTALL)
_RANGE = re.compile(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?")
_FLAGS = {"true": True, "false": False, "1": True, "0": False, "on": True, "off": False}


class Relative(NamedTuple):
    percent: float

    def of(self, value: Any) -> Any:
        """A number, or every number in a list."""
        if isinstance(value, list | tuple):
            return [self.of(item) for item in value]
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"a percentage cannot change {value!r}")
        return value * (100 + self.percent) / 100 if self.percent else value


def as_pairs(changes: Changes) -> Pairs:
    """Targets with their values, from a dict or from texts such as "demand=-10%"."""
    given: Any = [changes] if isinstance(changes, str) else changes
    if not isinstance(given, Iterable):
        raise InputError(f"changes should be a dict of values by target (got {changes!r})")
    pairs = []
    for entry in given.items() if isinstance(given, Mapping) else given:
        pair = entry.split("=", 1) if isinstance(entry, str) else entry
        if not (isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[0], str)):
            raise InputError(f"{entry!r} should be TARGET=VALUE, such as demand=-10%")
        pairs.append((pair[0].strip(), pair[1].tolist() if hasattr(pair[1], "tolist") else pair[1]))
    return pairs


def spelled(target: str, value: Any) -> str:
    """The change as one would type it after --set."""
    return f"{target}={value if isinstance(value, str) else json.dumps(value, default=_plain)}"


def split_periods(target: str, periods: int) -> tuple[str, list[int] | None]:
    """Turn "on[2-4,7]" into "on" and the positions 1, 2, 3 and 6."""
    if not (found := _PERIODS.fullmatch(target)):
        return target, None
    chosen: list[int] = []
    for part in found[2].split(","):
        if not (ends := _RANGE.fullmatch(part)):
            raise InputError(f"[{found[2]}] should list periods, as in [3], [10-14] or [1-6,24]")
        first, last = int(ends[1]), int(ends[2] or ends[1])
        if not 1 <= first <= last <= periods:
            raise InputError(f"[{part}] should run upwards within the periods 1 to {periods}")
        chosen += range(first - 1, last)
    return found[1].strip(), list(dict.fromkeys(chosen))


def parse_value(value: Any, shape: Shape) -> Any:
    """A `Relative`, None for "none", or the value in the field's own type."""
    if not isinstance(value, str):
        return value
    text = value.strip().replace("\N{MINUS SIGN}", "-")
    if shape.leaf is str and not shape.depth:
        return value.strip()
    if text.lower() in ("none", "null"):
        return None
    if text.startswith(("[", "{")):
        return _from_json(text)
    if shape.leaf is str:
        return text if text == "all" else [name.strip() for name in text.split(",")]
    if shape.leaf is bool:
        if text.lower() not in _FLAGS:
            raise InputError("the value should be true or false")
        return _FLAGS[text.lower()]
    if shape.holds_records:
        raise InputError("name one of its fields, or give none to remove it")
    return _number(text)


def _number(text: str) -> float | Relative:
    if percent := _PERCENT.fullmatch(text):
        if text[0] not in "+-":
            share = float(percent[1])
            raise InputError(
                f"a percentage needs a sign: +{text} adds that much, and {share - 100:+g}% "
                f"leaves {text} (in a spreadsheet, format the cell as text to keep the sign)"
            )
        return Relative(float(percent[1]))
    if re.fullmatch(rf"\+{_NUMBER}", text):
        raise InputError(f"write {text[1:]} for that value, or {text}% for a relative change")
    if not re.fullmatch(f"-?{_NUMBER}", text):
        raise InputError(
            "the value should be a number such as 1250.5, a change such as -10%, "
            "a list such as [700, 750], or none"
        )
    return float(text)


def _from_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the value is not valid JSON: {error}") from None


def _plain(value: Any) -> Any:
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json", exclude_defaults=True)
    return value.tolist() if hasattr(value, "tolist") else repr(value)
