"""Columns whose values may not be in the measure that their field assumes."""

import re
from collections.abc import Sequence

from dedfiles.faults import report
from dedfiles.tables.asides import remarks_of
from dedfiles.tables.choices import Choices
from dedfiles.tables.column import Column
from dedfiles.tables.labels.measures import Measure, parse
from dedfiles.tables.table import Table

MOST_PER_KWH = 20  # no kWh costs more, in a currency that a heading would leave unsaid

# In MW. A limit of at most 1 MW is hardly meant if all units are above the first, or one is above
# the second. Below the third, costs too may be stated for outputs in kW.
_MIDDLING_UNIT, _LARGE_UNIT, _SMALL_UNIT = 10.0, 50.0, 5.0
_FASTEST = 10  # capacities per hour; a larger number is in a smaller measure than the capacity
_BASE = "100 MW"  # the usual base of values per unit
_SIZES = ("p_max", "capacity", "p_min", "demand")
_DECLARED = re.compile(r"(?:\bin |[(\[]|: ?)(kW|KW|GW|p\.u\.|pu|per unit)(?![\w/])")


def doubt_measures(table: Table) -> None:
    """Refuse the columns without a measure, where a title or the other limits are not in MW."""
    sized = table.all(*_SIZES)
    declared = _DECLARED.findall(" ".join(remarks_of(table).values()))
    stated = [c.measure for c in sized if c.measure.lower() in ("kw", "gw")] + declared
    if "capacity" not in table:
        stated += [c.heading.measure for c in table.all("p_max") if _is_per_unit(c.heading.measure)]
    if not stated or table.choices.trusted:
        return
    other = _BASE if _is_per_unit(stated[0]) else stated[0]
    sizes = [c.size() for c in sized if c.role != "p_min" and (c.measure or declared)]
    largest = max(sizes, default=0.0)
    is_small = other.lower() == "kw" and 0 < largest < 1000 * _SMALL_UNIT
    is_dear = any(c.heading.text == "c1" and c.size() > MOST_PER_KWH for c in table.all("c1"))
    for column in table.columns:
        is_per_unit = other == _BASE and _is_per_unit(column.measure) and column.role != "p_max"
        if not column.field or column.chosen or (column.measure and not is_per_unit):
            continue
        own = "MW" if column.field.kind == "formula" else column.field.own_measure
        if column.field.kind == "formula" or own.startswith("$/MW"):
            is_doubtful = other == _BASE or (is_small and not is_dear)
        else:
            is_named = column.heading.text == column.role and not declared
            is_too_large = 0 < _FASTEST * largest < column.size()
            is_doubtful = own.startswith("MW") and not (is_named or is_too_large)
        if is_doubtful and (column.size() or column.holds("formula")):
            reason = f"the table speaks of {stated[0]}: is this for outputs in {other}, or in MW?"
            measures = (own.replace("MW", other), own)
            column.refuse(reason, *(f"{column.role} ({measure})" for measure in measures))


def doubt_shares(column: Column, capacities: Sequence[float | None], choices: Choices) -> bool:
    """Refuse 0.4 as MW beside a capacity of 300 MW, and as a percentage. True if refused."""
    assert column.field
    measure, own = parse(column.measure), column.field.own_measure
    is_percent = bool(measure and measure.kind == "share" and measure.size * measure.scale < 0.5)
    is_named = column.heading.text == column.role != "available"
    # A program that names a field means it as the manual defines it.
    is_sure = column.chosen or choices.trusted or (is_named and column.grid.headed)
    rows = zip(column.plain(), capacities, strict=True)
    sized = [(abs(value), size or 0.0) for value, size in rows if value is not None]
    if is_sure or (measure and not is_percent) or not sized:
        return False
    values = {value for value, _ in sized}
    sizes = [size for value, size in sized if value] or [_LARGE_UNIT]
    is_large = min(sizes) >= _MIDDLING_UNIT or max(sizes) >= _LARGE_UNIT
    if max(values) <= 1 and (is_percent or is_large):
        if values - {0, 1} or (column.role == "available" and 1 in values and not is_percent):
            _refuse_shares(column, own)
        elif own == "MW/h" and not (is_named or is_percent):
            _refuse_flags(column)
    elif not measure and column.heading.key == "availability" and max(values) <= 100:
        column.refuse("is this MW, or a percentage?", "available (%)", "available (MW)")
    return column.refused


def read_percentages(column: Column) -> None:
    """An efficiency of 38 is a percentage, and one of 0.38 is not, whatever the heading says."""
    values = [abs(value) for value in column.plain() if value is not None]
    if values and not (column.chosen and column.measure):
        column.measure = "%" if min(filter(None, values), default=0) > 1.5 else column.measure
        column.measure = "pu" if max(values) <= 1 and column.measure else column.measure


def _refuse_shares(column: Column, own: str) -> None:
    stated = column.measure or own
    reason = f"its values are at most 1: are they {stated}, or shares of the capacity?"
    # A forecast has no capacity to be a share of, so the measure must give one.
    share = _BASE if column.role == "forecast" else "pu/h" if own == "MW/h" else "pu"
    column.refuse(reason, f"{column.role} ({share})", f"{column.role} ({stated})")


def _refuse_flags(column: Column) -> None:
    message = (
        f"{column.label} holds only 0 or 1, which look like flags and not like ramp limits. "
        f"To leave it out, give {column.fix('ignore')}; "
        f"to use it, give {column.fix(f'{column.role} (MW/h)')}"
    )
    report(column.error(message))
    column.release(refused=True)


def _is_per_unit(measure: str) -> bool:
    return parse(measure) == Measure("share")
