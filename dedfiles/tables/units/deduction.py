"""Columns of the table of units whose field follows from the others, or from their measure."""

from collections.abc import Callable
from functools import partial

from dedfiles.tables.column import Column
from dedfiles.tables.labels.fields import all_words, word_list, words_of
from dedfiles.tables.labels.measures import parse
from dedfiles.tables.spare import bears
from dedfiles.tables.table import Table

_SIZES = ("p_max", "capacity", "limits")
_PER_MWH = ("c1", "b", "formula", "heat_rate", "efficiency", "fuel_price", "step_cost_#", "cost_#")
_OF_SIZE = {"capacity", "rating", "max"}


def deduce_fields(table: Table, has_price_list: bool) -> None:
    _settle_stand_ins(table, has_price_list)
    for field, words in (("ramp_up", "rising"), ("ramp_down", "falling"), ("ramp", "")):
        if not table.all(field, "ramp", *("ramp_up", "ramp_down") * (field == "ramp")):
            _take_the_only(table, field, partial(_is_ramp, direction=words))
    if not table.all(*_SIZES):
        _take_the_only(table, "capacity", _is_size)
    if not table.all(*_PER_MWH):
        _take_the_only(table, "formula", lambda column: column.holds("formula"))
    if not table.all(*_PER_MWH):
        _take_the_only(table, "c1", _is_price)


def _settle_stand_ins(table: Table, has_price_list: bool) -> None:
    """Some headings mean one thing alone, and another beside other columns."""
    if not has_price_list:
        table.unassign(*table.all("fuel"))
    if "co2_price" not in table:
        table.unassign(*table.all("co2_rate"))
    if not table.all(*_SIZES) and "available" in table:
        table.assign(table["available"], "p_max")
    for column in table.all("capacity") if "p_max" in table else ():
        if not (words_of(column.heading.name) & _OF_SIZE or column.chosen):
            table.unassign(column)  # "Output" beside a maximum may be anything
    for column in table.all("price"):
        if column.chosen or column.heading.name == "price":
            continue
        if not table.all(*_PER_MWH):
            table.assign(column, "c1")
        elif column.filled:
            reason = "is this the fuel's price, or a cost per MWh on top of the others?"
            column.refuse(reason, "fuel_price", "variable_om")


def _take_the_only(table: Table, field: str, is_like: Callable[[Column], bool]) -> None:
    """Where two columns are alike, or the one has a word of some other use, the user is asked."""
    alike = [c for c in table.spare() if is_like(c) and bears(c.heading) is not False]
    if len(alike) == 1 and not all_words(alike[0].heading) & word_list("contrary"):
        table.assign(alike[0], field)


def _is_ramp(column: Column, direction: str) -> bool:
    measure, words = parse(column.heading.measure), all_words(column.heading)
    is_rate = measure and measure.time and measure.kind == "power" and column.holds("number")
    shown = {key for key in ("rising", "falling") if words & word_list(key)}
    return bool(is_rate) and shown == {direction} - {""}


def _is_size(column: Column) -> bool:
    measure, words = parse(column.heading.measure), all_words(column.heading)
    is_power = measure.kind == "power" and not measure.time if measure else bool(words & _OF_SIZE)
    return is_power and column.holds("number")


def _is_price(column: Column) -> bool:
    measure = parse(column.heading.measure)
    is_per_mwh = measure and measure.kind == "money" and measure.power == 1 and measure.time == "h"
    return bool(is_per_mwh) and column.holds("number")
