"""The units of measure in headings, as factors to dedkit's own: MW, hours and cost per hour."""

import re

from dedmodel.errors import InputError

POWER_FIELDS = frozenset(
    "p_min p_max capacity p_initial reserve_max spinning_level valve_origin zones low high "  # noqa: SIM905
    "output demand power reserve forecast".split()
)
RAMP_FIELDS = frozenset({"ramp_up", "ramp_down", "ramp"})
PER_HOUR = {
    **dict.fromkeys(("h", "hr", "hour", "hours"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("s", "sec", "second", "seconds"), 3600.0),
}

_MEGAWATTS = {"": 1.0, "mw": 1.0, "mwe": 1.0, "kw": 1e-3, "gw": 1e3}
_RAMP = re.compile(r"([kmg]w|)(?:/(\d*)([a-z]+))?")
_FOREIGN_RATE = re.compile(r"[kg]w|p\.?u|btu|[mg]j|cal|/min|%|10\^?[-\u2212]|\de-|x10|\xd710|^k\W")


def factor(field: str, measure: str, period_hours: float) -> float:
    """What to multiply a column by. A measure that cannot be converted is refused."""
    if field in POWER_FIELDS:
        return megawatts(measure)
    if field in RAMP_FIELDS:
        return _per_hour(measure, period_hours)
    if field == "share":
        return 0.01 if measure == "%" else 1.0
    if _FOREIGN_RATE.search(measure):
        raise InputError(f"cannot convert from {measure!r}; state it per hour, for outputs in MW")
    return 1.0


def megawatts(measure: str) -> float:
    if measure not in _MEGAWATTS:
        raise InputError(f"cannot convert from {measure!r}; state it in MW, kW or GW")
    return _MEGAWATTS[measure]


def power_of_output(measure: str) -> int | None:
    """The power of P that a cost coefficient multiplies, if its measure shows that."""
    if re.search(r"mwh?\)?\^?2", measure):
        return 2
    if "/" in measure and "mw" in measure:
        return 1
    return 0 if re.fullmatch(r"[$€£]|[^/]+/(h|hr|hour)", measure) else None


def _per_hour(measure: str, period_hours: float) -> float:
    found = _RAMP.fullmatch(measure)
    if found and (span := found[3]):
        if span in PER_HOUR and (count := float(found[2] or 1)):
            return _MEGAWATTS[found[1]] * PER_HOUR[span] / count
        if span in ("period", "interval", "step") and not found[2]:
            return _MEGAWATTS[found[1]] / period_hours
    elif found:
        if measure and period_hours != 1:
            raise InputError("is this per hour or per period? Head it MW/h or MW/period")
        return _MEGAWATTS[measure]
    raise InputError(f"cannot convert from {measure!r}; state it in MW/h, MW/min or MW/period")
