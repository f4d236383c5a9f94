"""The headings that people give to columns, and the field that each stands for."""

import re
import unicodedata
from typing import NamedTuple

from dedfiles.cells.grid import Cell, text_of

Vocabulary = dict[str, str]  # from a heading's key to the field

_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]?\s*$")
_TRAILING = re.compile(
    r"(?:[\s_,/]+in)?[\s_,/]+((?:[kmg]w|%|p\.?u\.?)(?:[\s_/]+(?:per[\s_]+)?\d*\s*[a-z]+)?"
    r"|per[\s_]+[a-z]+)$"
)
_GREEK = {
    ord(unicodedata.lookup(f"GREEK SMALL LETTER {name}")): name
    for name in ("alpha", "beta", "gamma", "delta", "zeta", "eta", "xi")
}


class Heading(NamedTuple):
    """``"P min (MW)"`` has the key ``"pmin"`` and the measure ``"mw"``."""

    text: str
    key: str
    measure: str

    @classmethod
    def of(cls, cell: Cell) -> "Heading":
        text = " ".join(text_of(cell)[:200].split())
        words = unicodedata.normalize("NFKC", text).casefold().translate(_GREEK)
        measure = ""
        if found := _BRACKETED.search(words) or _TRAILING.search(words):
            words, measure = words[: found.start()], found[1]
        measure = re.sub(r"[\s_]*(?<![a-z])per(?![a-z])[\s_]*|_", "/", measure).replace(" ", "")
        key = re.sub(r"[\W_]", "", words) or words.strip()
        return cls(text, key, measure)

    @property
    def name(self) -> str:
        """The text without a measure in brackets."""
        return _BRACKETED.sub("", self.text).strip() or self.text


def vocabulary(**spellings: str) -> Vocabulary:
    """Each field answers to its own name, and to the keys listed for it."""
    return {
        key: field
        for field, keys in spellings.items()
        for key in (field.replace("_", ""), *keys.split())
    }


TOTALS = ("total", "totals", "sum", "grandtotal")

_NAME = "unit unitname unitno unitnumber unitid generator generatorname gen genname units"
_LIMITS = {
    "p_min": "min minimum pgmin pimin pmini minp minmw mwmin minoutput minimumoutput minpower "
    "minimumpower mingeneration minimumgeneration mincapacity lowerlimit pminimum",
    "p_max": "max maximum pgmax pimax pmaxi maxp maxmw mwmax maxoutput maximumoutput maxpower "
    "maximumpower maxgeneration maximumgeneration maxcapacity upperlimit pmaximum",
}
_COST = {
    "c0": "fixedcost noloadcost constantcost costconstant",
    "c1": "linearcost costlinear marginalcost variablecost incrementalcost",
    "c2": "quadraticcost costquadratic",
    "valve_amp": "valveamplitude",
    "valve_freq": "valvefrequency",
    "valve_origin": "",
    **{letter: f"{letter}i" for letter in "abcdef"},
}
UNITS = vocabulary(
    name=_NAME,
    id="no number # plant station",
    **_LIMITS,
    capacity="",
    **_COST,
    ramp_up="ur uri ru rur rampuprate rampuplimit upramp upramprate upramplimit uprate",
    ramp_down="dr dri rd rdr rampdownrate rampdownlimit downramp downramprate downramplimit "
    "downrate rampdn",
    ramp="ramprate ramplimit",
    p_initial="p0 pi0 pinit initial initialoutput initialpower",
    zones="prohibitedzones prohibitedoperatingzones poz",
    reserve_max="maxreserve",
    spinning_level="",
    e0="",
    e1="",
    e2="",
    exp_amp="",
    exp_rate="",
    status="inservice online",
)
FUELS = vocabulary(unit=f"name {_NAME}", fuel="fueltype fuelname", **_LIMITS, **_COST)
ZONES = vocabulary(
    unit=f"name {_NAME}",
    low=f"lower lo from start zonelow zonemin lowerbound pmin {_LIMITS['p_min']}",
    high=f"upper hi to end zonehigh zonemax upperbound pmax {_LIMITS['p_max']}",
)
COST_CURVES = vocabulary(unit=f"name {_NAME}", output="p mw power", cost="")
GROUPS = vocabulary(name="group groupname area", units="unit members generators", **_LIMITS)
_WHEN = {
    "period": "t interval step periods no #",
    "hour": "hours h hr hourending he",
    "minute": "minutes",
    "date": "day",
    "time": "timestamp datetime timeofday start starttime periodstart snapshot",
    "label": "periodlabel periodlabels",
}
DEMAND = vocabulary(
    demand="load pd pload pdemand loaddemand powerdemand totaldemand totalload systemdemand "
    "systemload demandmw loadmw",
    power="mw p value",
    reserve="spinningreserve reserverequirement requiredreserve sr",
    **_WHEN,
)
RENEWABLES = vocabulary(name="source renewable", forecast="", share="", **_WHEN)
SETTINGS = vocabulary(format_version="", name="", source="", notes="", period_hours="", reserve="")
TABLES = vocabulary(
    case="settings",
    units="unit generators generator gen gens unitdata",
    demand="load loads demands",
    loss="losses b bmatrix bcoefficients losscoefficients",
    zones="zone prohibitedzones poz",
    fuels="fuel",
    cost_curves="costcurve curves",
    groups="group",
    renewables="renewable",
)
