"""A cost written out, such as "280 + 11.5P + 0.009P^2". It is parsed, and never evaluated."""

import re
from collections.abc import Callable

from dedfiles.cells.grid import Cell, text_of
from dedfiles.cells.numbers import shortened
from dedfiles.tables.column import NAN, Bases, Column
from dedfiles.tables.contents import is_blank
from dedfiles.tables.labels.fields import words_of
from dedfiles.tables.labels.measures import parse
from dedfiles.tables.table import Table
from dedmodel.errors import InputError

_LONGEST = 300
_IN_MONEY = ("c0", "c1", "c2", "valve_amp")
_PER_MW = {"c0": 0, "c1": 1, "c2": 2, "valve_amp": 0, "valve_freq": 1, "valve_origin": -1}
_DERIVATIVE = re.compile(r"(?:[d∂]\w{1,4} ?/ ?[d∂]|IF?C|MC|λ|lambda|\w{1,3}['\u2032])[^=]{0,12}=")
_NUMBER = r"(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:e[-+]?\d{1,3})?"
_OUTPUT = r"(?:mw|p[a-df-z]?|[gqx])_?g?_?[\di]{0,4}"
_TERM = re.compile(
    rf"([-+]?)({_NUMBER})?\*?(?:(?P<b>\()?({_OUTPUT})(?(b)\))(?:\^\(?(\d)\)?|\*(?:{_OUTPUT})())?)?"
)
_RIPPLE = re.compile(
    rf"\+(?:abs\(|\|)({_NUMBER})\*?sin[(\[]({_NUMBER})\*?"
    rf"\((?:({_NUMBER}|p\w{{0,5}}min)-{_OUTPUT}|{_OUTPUT}-({_NUMBER}|p\w{{0,5}}min))\)[)\]][|)]"
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_SIGNS = str.maketrans("\u2212\u2013\xd7·⋅₀₁₂₃₄₅₆₇₈₉", "--***0123456789")


def read_formulas(table: Table, prices: Bases) -> list[dict[str, float]]:
    """The cost fields of each row. A formula per MWh is the incremental cost, and is integrated."""
    if "formula" not in table:
        return []
    column = table["formula"]
    size = parse(column.measure)
    mw = size.size * size.scale if size and size.kind == "power" else None  # of the P in it
    is_stated = column.chosen or is_incremental(column)

    def read(cell: Cell, row: int) -> dict[str, float]:
        if is_blank(cell):
            return {}
        fields, measure = parse_formula(text := text_of(cell), table.grid.value)
        measure = measure or ("" if mw else column.measure)
        is_slope = bool(_DERIVATIVE.match(text))
        per_mwh = (found := parse(measure)) and found.power == 1
        is_rate = "heatrate" in words_of(column.heading.name) and "c2" not in fields
        if (per_mwh or (is_rate and not column.heading.measure)) and not (is_stated or is_slope):
            fix = column.fix(f"formula ({measure.partition('/')[0]}/MWh)")
            raise InputError(f"is this an average, or the increment? For the second, give {fix}")
        factor, fuel = column.conversion(measure, "$/MWh" if per_mwh else "$/h", prices)
        if (price := prices[fuel][row] if fuel else 1.0) is None:
            raise InputError("needs a fuel price")
        if per_mwh or is_slope or is_incremental(column):
            fields = _integrated(fields)
        return {
            key: value * (factor * price if key in _IN_MONEY else 1) / (mw or 1) ** _PER_MW[key]
            for key, value in fields.items()
        }

    return column.each(read, {"c1": NAN})


def is_incremental(column: Column) -> bool:
    return bool(words_of(column.heading.name) & {"incremental", "marginal"})


def _integrated(fields: dict[str, float]) -> dict[str, float]:
    if fields.get("c2") or "valve_amp" in fields:
        raise InputError("an incremental cost must be linear, like '11.5 + 0.018P'")
    return {"c1": fields.get("c0", 0.0), "c2": fields.get("c1", 0.0) / 2}


def parse_formula(text: str, number: Callable[[str], float]) -> tuple[dict[str, float], str]:
    """The cost fields, and the measure that follows the formula, if any does."""
    body, measure = _without_measure(text[:_LONGEST].rpartition("=")[2])
    body = re.sub(r"[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), body)
    fault = InputError(f"{shortened(text)!r} is not a cost like '280 + 11.5P + 0.009P^2'")
    if len(text) > _LONGEST or re.search(r"\d\s+\d", body):
        raise fault
    body = "".join(body.translate(_SIGNS).lower().replace("**", "^").split())
    body = re.sub(r"[{}$€£]", "", body)  # LaTeX's braces, and currency signs
    body = re.sub(r"^\(([^()]*)\)$", r"\1", body)
    body = re.sub(rf"(?<![^-+])({_OUTPUT}(?:\^\d)?)\*({_NUMBER})(?=[-+]|$)", r"\2\1", body)  # P*2
    body = re.sub(r"(?<=\d)[*x]10\^\(?(-?\d{1,2})\)?", r"e\1", body)
    fields: dict[str, float] = {}
    if ripple := _RIPPLE.search(body):
        fields = {"valve_amp": number(ripple[1]), "valve_freq": number(ripple[2])}
        if not (origin := ripple[3] or ripple[4]).startswith("p"):
            fields["valve_origin"] = number(origin)
        body = body.replace(ripple[0], "", 1)
    terms = [_TERM.fullmatch(part) for part in re.split(r"(?<=[^e^])(?=[-+])", body)]
    if not all(term and (term[2] or term[4]) for term in terms):
        raise fault
    output = min((term[4] for term in terms if term and term[4]), key=len, default="")
    for term in filter(None, terms):
        sign, factor, _, symbol, exponent, twice = term.groups()
        power = int(exponent or 1) + (twice is not None) if symbol else 0
        if symbol == output + "2" and not exponent:  # a superscript lost in pasting
            power = 2
        elif symbol and (symbol != output or (len(terms) < 3 and symbol == "p2" and not exponent)):
            raise fault
        value = (number(factor) if factor else 1.0) * (-1 if sign == "-" else 1)
        if power > 2 and value:
            raise InputError(f"the cost has degree {power}; at most 2 is supported")
        if power <= 2:
            if f"c{power}" in fields:
                raise fault
            fields[f"c{power}"] = value
    return fields, measure


def _without_measure(text: str) -> tuple[str, str]:
    found = re.search(r"[\s(\[]+([^\s()\[\]+*^-]+/\s?(?:[kM]W)?h(?:r|our)?)[)\]]?\s*$", text)
    return (text[: found.start()], found[1]) if found and parse(found[1]) else (text, "")
