"""Applying one change to a draft problem."""

from collections.abc import Mapping
from typing import Any

from dedkit.changing import bus_demand
from dedkit.changing.draft import Draft
from dedkit.changing.fields import shapes
from dedkit.changing.targets import COEFFICIENTS, Slot, find
from dedkit.changing.values import Relative, parse_value, split_periods
from dedmodel.data.record import Record
from dedmodel.errors import InputError

_VARYING_COUSINS = {"p_max": "available", "c1": "price", "share": "forecast"}


def edit(problem: Draft, target: str, given: Any) -> list[Slot]:
    """Make the change, and return the fields whose values it altered."""
    horizon = len(problem.fields["demand"] or ()) or problem.original.periods
    path, periods = split_periods(target, horizon)
    if periods is None and (added := _put_record(problem, path, given)):
        return [added]
    slots, altered, value = find(problem, path), [], given
    if slots[0].field == "demand" and problem.fields["buses"]:
        restate = bus_demand.as_total if slots[0].owner is problem else bus_demand.by_bus
        restate(problem, horizon)
    for slot in slots:
        shape = shapes(slot.owner.kind)[slot.field]
        shape = shapes(shape.leaf)[slot.inner] if slot.inner else shape
        if periods is not None and not shape.by_period:
            raise _not_by_period(slot.inner or slot.field)
        value = parse_value(given, shape)
        if slot.item:
            _remove(slot, value)
            altered.append(slot)
        elif _assign(_descended(slot, value), value, periods, horizon):
            altered.append(slot)
    if isinstance(value, Relative) and value.percent and not altered:
        raise InputError("a percentage of a value that is 0 or not stated changes nothing")
    return altered


def _put_record(problem: Draft, path: str, given: Any) -> Slot | None:
    """Add a whole unit, line or the like, as in ``storage.new={...}``, or replace its namesake."""
    field, _, name = path.partition(".")
    shape = shapes(problem.kind).get(field)
    if not (shape and shape.lists_records and name and "*" not in name):
        return None
    if name.rpartition(".")[2] in shapes(shape.leaf):  # it is a field, such as G1.emission
        return None
    is_text = isinstance(given, str) and given.lstrip().startswith("{")
    if not isinstance(value := parse_value(given, shape) if is_text else given, Mapping | Record):
        return None
    problem.put_named(field, name, value)
    return Slot(problem, field)


def _assign(slot: Slot, value: Any, periods: list[int] | None, horizon: int) -> bool:
    owner, field = slot.owner, slot.field
    before, stated = owner.meaning(field), owner.fields[field]
    if isinstance(value, Relative):
        _require_scalable(owner, field)
        if before is None:
            return False  # no limit, less a tenth, is still no limit
    if periods is not None:
        new = _in_periods(stated, before, value, periods, horizon)
    elif isinstance(value, Relative):
        new = [[x, value.of(y)] for x, y in before] if field == "cost_curve" else value.of(before)
    elif value is None:
        new = owner.default(field)
    elif shapes(owner.kind)[field].depth == 1 and isinstance(value, int | float):
        new = [value] * max(len(stated or ()), 1)  # a horizon that this series states stays
    else:
        new = value
    if isinstance(value, Relative) and _same(before, new):
        return False
    owner.put(field, new)
    return not _same(before, owner.meaning(field))


def _in_periods(stated: Any, meant: Any, value: Any, periods: list[int], horizon: int) -> list[Any]:
    if value is None:
        raise InputError("none applies to a whole field, not to some of its periods")
    if meant is None or len(meant) not in (1, horizon):
        raise InputError(f"the field needs a value for each of the {horizon} periods first")
    series = list(stated or [None])
    series *= horizon // len(series)
    if isinstance(value, Relative):
        value = [value.of(meant[period % len(meant)]) for period in periods]
    values = value if isinstance(value, list | tuple) else [value] * len(periods)
    if len(values) != len(periods):
        raise InputError(f"there are {len(values)} values for {len(periods)} periods")
    for period, own in zip(periods, values, strict=True):
        series[period] = own
    return series


def _descended(slot: Slot, value: Any) -> Slot:
    """The slot inside a record such as `emission`, which a value brings into being."""
    if not slot.inner:
        return slot
    inner = slot.owner.fields[slot.field]
    if inner is None:
        inner = Draft(shapes(slot.owner.kind)[slot.field].leaf(), slot.owner.place(slot.field))
        if value is not None and not isinstance(value, Relative):
            slot.owner.fields[slot.field] = inner
    return Slot(inner, slot.inner)


def _remove(slot: Slot, value: Any) -> None:
    if value is not None:
        raise InputError("name one of its fields, or give none to remove it")
    slot.owner.fields[slot.field].remove(slot.item)


def _require_scalable(owner: Draft, field: str) -> None:
    if field in COEFFICIENTS and owner.fields.get("cost_curve"):
        raise InputError(
            f"{owner.label} has a cost_curve in place of {field}; "
            f"a percentage of {owner.place('cost_curve')} scales its costs"
        )


def _not_by_period(field: str) -> InputError:
    cousin = _VARYING_COUSINS.get(field)
    return InputError(
        f"{field} is the same in every period" + f"; {cousin} can vary" * bool(cousin)
    )


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        one = list(one) * (len(other) if len(one) == 1 and other else 1)
        return len(one) == len(other) and all(map(_same, one, other))
    return bool(one == other)
