"""From the text of a target, such as ``G6.on`` or ``*.emission.e1``, to the fields that it names.

A name may hold dots, and a unit may be called "loss". So every way to read the text is tried,
and exactly one must fit.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dedkit.changing.draft import Draft
from dedkit.changing.fields import shapes
from dedmodel.data.unit import Fuel, Unit
from dedmodel.errors import InputError, unknown

COEFFICIENTS = (shapes(Unit).keys() & shapes(Fuel).keys()) - {"p_min", "p_max"}


class Slot(NamedTuple):
    """A field of a draft. With an `item`, the target is that entry of the field's list."""

    owner: Draft
    field: str
    item: Draft | None = None
    inner: str | None = None  # a field of the record in `field`, which may not exist yet


def find(problem: Draft, target: str) -> list[Slot]:
    readings = dict(_readings(problem, target))
    if not readings:
        raise _not_found(problem, target)
    if len(readings) > 1 and target not in readings:
        raise InputError(f"the target is ambiguous; write {' or '.join(readings)}")
    return readings.get(target) or next(iter(readings.values()))


def _readings(draft: Draft, text: str) -> Iterator[tuple[str, list[Slot]]]:
    """Each reading, with a spelling that has no other."""
    head, _, rest = text.partition(".")
    if text in draft.fields:
        in_fuels = text in COEFFICIENTS and draft.fields.get("fuels")
        yield text, [Slot(owner, text) for owner in in_fuels or [draft]]
        return
    for field, shape in shapes(draft.kind).items():
        if not shape.holds_records:
            continue
        if not shape.depth:
            if (inner := rest if head == field else text) in shapes(shape.leaf):
                yield f"{field}.{inner}", [Slot(draft, field, inner=inner)]
            continue
        if head == field:
            yield from _among(draft, field, rest)
        if not draft.label:
            yield from _among(draft, field, text)


def _among(draft: Draft, field: str, text: str) -> Iterator[tuple[str, list[Slot]]]:
    for name, rest in _splits(text):
        items = _named(draft.fields[field], name)
        if rest is None:
            slots = [Slot(draft, field, item) for item in items]
        else:
            slots = [slot for item in items for _, own in _readings(item, rest) for slot in own]
        if slots:
            yield f"{field}.{text}", slots
            return


def _splits(text: str) -> list[tuple[str, str | None]]:
    """A name and what follows it, the shortest name first."""
    dots = [found.start() for found in re.finditer(r"\.", text)]
    whole = [] if dots and "*" in text else [(text, None)]  # else a misspelt field is a pattern
    return [*((text[:dot], text[dot + 1 :]) for dot in dots), *whole]


def _named(items: list[Draft], name: str) -> list[Draft]:
    """By name; by position, if the items have no field for a name; or by a pattern with *."""
    if exact := [item for item in items if item.name == name]:
        return exact
    if "*" in name:
        pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", name))), re.DOTALL)
        return [item for item in items if pattern.fullmatch(item.name)]
    return [item for k, item in enumerate(items, 1) if "name" not in item.fields and str(k) == name]


def _not_found(draft: Draft, text: str) -> InputError:
    """Follow the text as far as it fits, and name the part that does not."""
    head, dot, rest = text.partition(".")
    lists = {name: draft.fields[name] for name, s in shapes(draft.kind).items() if s.lists_records}
    if dot and head in lists:
        if not lists[head]:
            return InputError(f"{draft.label or 'the case'} has no {head}")
        if rest in shapes(lists[head][0].kind):
            return InputError(f"name one of the {head}, or write {draft.place(head)}.*.{rest}")
        items, text = lists[head], rest
    elif dot and head in draft.fields and shapes(draft.kind)[head].holds_records:
        return unknown(f"field of {draft.place(head)}", rest, shapes(shapes(draft.kind)[head].leaf))
    elif draft.label:
        return unknown(f"field of {draft.label}", text, draft.fields)
    else:
        items = [item for own in lists.values() for item in own]
    if "." not in text:
        if any(text in item.fields for item in items):
            return InputError(f"say whose {text} it is, as in NAME.{text} or *.{text}")
        return unknown("field", text, draft.fields)
    for name, field in _splits(text):
        if field is not None and (named := _named(items, name)):
            for kind, own in lists.items():
                if not own and field in shapes(shapes(draft.kind)[kind].leaf):
                    return InputError(f"{field} is a field of {kind}, and the case has none")
            return _not_found(named[0], field)
    return unknown("name", text.rpartition(".")[0], [item.name for item in items if item.name])
