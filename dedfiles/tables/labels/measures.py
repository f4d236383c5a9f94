"""Measures such as "$/MWh" or "%/min", taken apart so that any can be converted or refused."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from dedmodel.errors import InputError

MWH_OF_HEAT = {"MMBtu": 1 / 3.412141633, "GJ": 1 / 3.6, "Gcal": 1.163, "MWh_th": 1.0}
FUELS = (*MWH_OF_HEAT, "t", "m3")  # what a cost may be stated in, given the fuel's price

_CURRENCIES = "$ € £ ¥ ₹ usd eur euro euros gbp inr rs cny rmb yuan jpy aud cad chf dollar dollars"
# For each kind of thing, its spellings by their size. As in power engineering, MBtu is a million.
_SPELLINGS: dict[str, dict[float, str]] = {
    "power": {1e-6: "w", 1e-3: "kw", 1: "mw", 1e3: "gw"},
    "energy": {1e-3: "kwh", 1: "mwh", 1e3: "gwh"},
    "apparent power": {1e-3: "kva", 1: "mva"},
    "time": {
        1 / 3600: "s sec second seconds",
        1 / 60: "min mins minute minutes",
        1: "h hr hrs hour hours",
        24: "d day days",
    },
    "period": {1: "period interval step snapshot"},
    "year": {1: "a y yr year years annum month months mo week weeks"},
    "money": {
        1e-3: "mill mills",
        1e-2: "¢ c ct cts cent cents usc p pence ps paise øre öre fen sen",
        1: f"{_CURRENCIES} cost money currency",
        1e3: " ".join(f"k{sign} {sign}k" for sign in _CURRENCIES.split()),
        1e6: " ".join(f"m{sign}" for sign in _CURRENCIES.split()),
    },
    "MMBtu": {1e-6: "btu", 1e-3: "kbtu", 0.1: "therm", 1: "mbtu mmbtu dth"},
    "GJ": {1e-6: "kj", 1e-3: "mj", 1: "gj"},
    "Gcal": {1e-6: "kcal", 1e-3: "mcal", 1: "gcal"},
    "MWh_th": {1e-3: "kwhth", 1: "mwhth"},
    "t": {1e-6: "g", 1e-3: "kg", 4.5359237e-4: "lb lbs", 1: "t ton tons tonne tonnes"},
    "m3": {1e-3: "l litre litres liter liters", 3.785411784e-3: "gal", 1: "m3"},
    "share": {1e-2: "% pct percent percentage", 1: "pu fraction"},
    "angle": {1: "rad radians", 0.017453292519943295: "° deg degree degrees"},
    "impedance": {1: "ohm ohms ω"},
    "other": {1: "kv mvar kvar hz rpm m km m2 km2 ft mi miles ha acres °c °f degc bar psi db mm"},
}
_UNITS = {
    word: (kind, float(size))
    for kind, sizes in _SPELLINGS.items()
    for size, words in sizes.items()
    for word in words.split()
}
_WHOLES = (  # of which a percentage may be one
    "(?:(?:rated|max(?:imum)?|installed|nominal|nameplate|full) )(?:capacity|power|output|load)"
    "|capacity|cap|p_?max|p_?nom|rating|rated|max(?:imum)?|nameplate|nominal|mcr"
)
_TIDYING = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<![a-z])(p\. ?u\.?|per[ _]unit)(?![a-z])", "pu"),
        (r"[ _]*(?<![a-z])per(?![a-z])[ _]*", "/"),
        (rf"(?<=[%a-z])[ _]*(of[ _](the )?)?({_WHOLES})\b", ""),
        (r"(?<=%)[ _]*(of[ _])?(load|demand|peak( load| demand)?)$", ""),
        (r"(?<=wh)[ _(-]?(th|t|thermal|fuel)(?![a-z])", "th"),
        (r"(?<=w)(h?)[ _(-]?(el?|ac|net)(?![a-z])", r"\1"),
        (r"(?<=[kmg]w)(yr|year|month|day)", r" \1"),
        (r"(?<=[kmg]w)hr", "h"),
        (r"[ _]?(co2e?|nox|so2)", ""),
        (r"\b(us|au?|c|nz|r)\$", "$"),
        (r"^(?:1/)?mw\^?[-\u2212]1$|^1/mw$", "/mw"),
    )
]
_ATOM = re.compile(
    r"(\d+(?:\.\d+)?(?:e-?\d\d?)?)? ?(k?m[23]|[^\W\d_]*[$€£¥₹¢%°][a-z]?|[^\W\d_]+)\)?(\^?2(?!\d))?"
)
_BETWEEN_ATOMS = re.compile(r"[ _/()*.·-]*")


class Measure(NamedTuple):
    """``"$/kWh"`` is money, per power to the first, per hour, on a scale of 1000."""

    kind: str = ""
    size: float = 1.0  # of what stands above the line
    scale: float = 1.0  # of all the rest
    power: int = 0  # how often it is divided by MW
    time: str = ""  # "h", "period" or "year", if it is divided by one
    per: str = ""  # any other kind that it is divided by


class Conversion(NamedTuple):
    factor: float = 1.0
    of: str = ""  # "share" or a fuel: the result is still to be multiplied by a capacity or price


@lru_cache(maxsize=1024)
def parse(text: str, *, any_currency: bool = True) -> Measure | None:
    """None if the text is no measure. A short unknown word over a known measure is a currency."""
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    for pattern, replacement in _TIDYING:
        text = pattern.sub(replacement, text)
    if not (atoms := _ATOM.findall(text)) or not _BETWEEN_ATOMS.fullmatch(_ATOM.sub("", text)):
        return None
    measure = Measure()
    if not text.startswith("/"):
        count, word, squared = atoms.pop(0)
        is_currency = any_currency and "/" in text and len(word) <= 3
        kind, size = _UNITS.get(word, ("money" if is_currency else "", 1.0))
        if not kind or squared:
            return None
        measure = Measure(kind, size, float(count or 1))
    for count, word, squared in atoms:
        if word not in _UNITS or not float(count or 1):
            return None
        measure = _divided(measure, *_UNITS[word], float(count or 1), 2 if squared else 1)
    return measure


def _divided(measure: Measure, kind: str, size: float, count: float, exponent: int) -> Measure:
    measure = measure._replace(scale=measure.scale / (count * size) ** exponent)
    if kind in ("power", "energy"):
        time = measure.time or ("h" if kind == "energy" else "")
        return measure._replace(power=measure.power + exponent, time=time)
    if kind in ("time", "period", "year"):
        return measure._replace(time="h" if kind == "time" else kind)
    return measure._replace(per=kind)


def conversion(given: str, wanted: str, period_hours: float | None) -> Conversion:
    """From a measure to the first of those that a field takes, such as "MW or MVA"."""
    have = parse(given)
    for want in filter(None, map(parse, wanted.split(" or "))):
        if have and (found := _conversion(have, want, period_hours)):
            return found
    raise InputError(f"cannot convert from {given!r} to {wanted or 'a plain number'}")


def _conversion(have: Measure, want: Measure, hours: float | None) -> Conversion | None:
    if have.kind == "energy" and want.kind == "power" and not want.time:
        if have.time == "h":
            have = have._replace(kind="power", time="")
        elif hours and not have.time:
            have = have._replace(kind="power", scale=have.scale / hours)
    if have.time == "period" and hours:
        have = have._replace(time="h", scale=have.scale / hours)
    is_bare = not (have.power or have.time or have.per)
    if want.kind == "power" and want.time and is_bare and have.kind in ("power", "share"):
        if hours != 1:
            raise InputError("is this per hour or per period?")
    elif want.kind in ("money", "angle", ""):  # papers are careless of the hours in these
        if have.time not in ("", "h") or have.per != want.per:
            return None
        if have.power != want.power and not (is_bare and have.kind in ("money", "angle")):
            return None
    elif (have.power, have.time, have.per) != (want.power, want.time, want.per):
        return None
    if not want.kind:  # an emission, which stays in the user's own measure of mass
        return Conversion(have.scale) if have.kind in ("", "t") else None
    factor = have.size * have.scale / want.size
    if have.kind in ("", want.kind):
        return Conversion(factor)
    relative = {"power": ("share",), "energy": ("share",), "money": FUELS}
    return Conversion(factor, have.kind) if have.kind in relative.get(want.kind, ()) else None


def converts(given: str, wanted: str) -> bool:
    try:
        conversion(given, wanted, 1.0)
    except InputError:
        return False
    return True
