"""A cost written out, such as "280 + 11.5P + 0.009P^2". It is parsed, and never evaluated."""

import re
from collections.abc import Callable

from dedfiles.cells.numbers import shortened
from dedfiles.tables.labels.measures import parse
from dedmodel.errors import InputError

_LONGEST = 300
_NUMBER = r"(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:e[-+]?\d{1,3})?"
_OUTPUT = r"(?:p|x)_?\{?g?_?[\di]{0,4}\}?"
_TERM = re.compile(
    rf"([-+]?)({_NUMBER})?\*?(?:(?P<b>\()?({_OUTPUT})(?(b)\))(?:\^\(?(\d)\)?|\*(?:{_OUTPUT})())?)?"
)
_RIPPLE = re.compile(
    rf"\+(?:abs\(|\|)({_NUMBER})\*?sin[(\[]({_NUMBER})\*?"
    rf"\((?:({_NUMBER}|p\w{{0,5}}min)-{_OUTPUT}|{_OUTPUT}-({_NUMBER}|p\w{{0,5}}min))\)[)\]][|)]"
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_SIGNS = str.maketrans("\u2212\u2013\xd7·⋅₀₁₂₃₄₅₆₇₈₉", "--***0123456789")


def parse_formula(text: str, number: Callable[[str], float]) -> tuple[dict[str, float], str]:
    """The cost fields, and the measure that follows the formula, if any does."""
    body, measure = _without_measure(text[:_LONGEST].rpartition("=")[2])
    body = re.sub(r"[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), body)
    fault = InputError(f"{shortened(text)!r} is not a cost like '280 + 11.5P + 0.009P^2'")
    if len(text) > _LONGEST or re.search(r"\d\s+\d", body):
        raise fault
    body = "".join(body.translate(_SIGNS).lower().replace("**", "^").split())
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
    found = re.search(r"[\s(\[]+([^\s()\[\]+*^-]+/\s?h(?:r|our)?)[)\]]?\s*$", text)
    return (text[: found.start()], found[1]) if found and parse(found[1]) else (text, "")
