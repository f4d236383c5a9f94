"""Matching the labels in a table to units: by name, or by number as papers print them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from dedfiles.cells.grid import Cell, is_number, text_of
from dedfiles.tables.labels.headings import Heading, squashed
from dedmodel.errors import InputError, unknown

_MOST_SUGGESTED = 2000  # names searched for the nearest, which is slow
_NUMBERED = re.compile(r"(p|g|pg|u|pu|unit|unitno|punit|gen|pgen|generator|)(\d{1,6})")


class Certainty(IntEnum):
    BARE_NUMBERS = 1  # these might as well count periods
    NUMBERED = 2
    NAMED = 3


class Match(NamedTuple):
    certainty: Certainty
    positions: list[int]  # where each unit's label stands


class UnitNames:
    """The names of units, or of buses or lines. An alias is another label for one or several."""

    def __init__(
        self,
        names: Iterable[str],
        aliases: Mapping[str, Sequence[str]] | None = None,
        kind: str = "unit",
    ) -> None:
        self.names, self.kind = list(names), kind
        self._aliases = aliases or {}
        self._exact = {name: unit for unit, name in enumerate(self.names)}

    @cached_property
    def _loose(self) -> dict[str, int]:
        keys = [_key(name) for name in self.names]
        counts = Counter(keys)
        return {key: unit for unit, key in enumerate(keys) if key and counts[key] == 1}

    @cached_property
    def _numbers(self) -> list[int | None]:
        return [int(m[2]) if (m := _NUMBERED.fullmatch(_key(n))) else None for n in self.names]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: str) -> bool:
        return name in self._exact

    def named(self, label: Cell) -> int | None:
        """The unit with this name, whatever the case and spacing."""
        text, heading = text_of(label), None
        if text not in self._exact and text not in self._aliases:
            heading = Heading.of(label)
            text = heading.name
        if text in self._exact or heading is None:
            others = self._aliases.get(text, ())
            return self._exact.get(text, self._exact[others[0]] if len(others) == 1 else None)
        return self._loose.get(_key(text), self._loose.get(heading.key))

    def every(self, label: str) -> Sequence[str]:
        """The names that a label stands for: several for a row of identical units, or none."""
        for text in (label, Heading.of(label).name) if label not in self._exact else ():
            if text in self._aliases:
                return self._aliases[text]
        unit = self.named(label)
        return [] if unit is None else [self.names[unit]]

    def find(self, label: str) -> Sequence[str]:
        """As `every`, where a number may stand for G1, G2, ..., and no name is a fault."""
        found = self.every(label)
        if not found and label.isascii() and label.isdigit() and self.kind == "unit":
            found = self.every(f"G{label}")
        if not found:
            raise unknown(self.kind, label, self.names[:_MOST_SUGGESTED])
        return found

    def match(self, labels: Sequence[Cell]) -> Match | None:
        """Where each unit stands among `labels`, if all of them are there."""
        if len(labels) < len(self):
            return None
        # The first label may head the periods, even where a unit has the same name.
        for first in (1, 0):
            if match := self._by_name(labels, first):
                return match
        return self._by_number(labels)

    def answering_to(self, labels: Sequence[str]) -> "UnitNames":
        """With these labels as aliases, if they number all the units, as P1, P2, ... do."""
        if not self.missing(labels) or not (match := self._by_number(labels)):
            return self
        aliases = {labels[k]: [name] for k, name in zip(match.positions, self.names, strict=True)}
        return UnitNames(self.names, aliases, self.kind)

    def missing(self, labels: Sequence[Cell]) -> list[str]:
        found = {self.named(label) for label in labels}
        return [name for unit, name in enumerate(self.names) if unit not in found]

    def _by_name(self, labels: Sequence[Cell], first: int) -> Match | None:
        units = {k: self.named(labels[k]) for k in range(first, len(labels))}
        positions = {unit: k for k, unit in units.items() if unit is not None}
        if len(positions) < len(self):
            return None
        bare = all(text_of(labels[k]).isdigit() for k in positions.values())
        if fault := self._surplus(labels, units, set(positions.values())):
            if bare:
                return None
            raise InputError(fault)
        certainty = Certainty.BARE_NUMBERS if bare else Certainty.NAMED
        return Match(certainty, [positions[unit] for unit in range(len(self))])

    def _surplus(
        self, labels: Sequence[Cell], units: dict[int, int | None], taken: set[int]
    ) -> str | None:
        """What is wrong if a unit comes twice, or G11 follows the case's G1 to G10."""
        for k, unit in units.items():
            if unit is not None and k not in taken:
                return f"unit {self.names[unit]!r} appears twice"
        for numbers in _numbered(labels).values():
            places = {k for _, k in numbers}
            if places & taken and places - taken:
                return f"the case has no unit {text_of(labels[min(places - taken)])!r}"
        return None

    def _by_number(self, labels: Sequence[Cell]) -> Match | None:
        count = len(self)
        for prefix, numbers in sorted(_numbered(labels).items(), reverse=True):
            positions = dict(numbers)
            if len(numbers) != count:
                continue
            # Numbers in the units' own names come before their places in the case.
            for order in (self._numbers, range(1, count + 1), range(0 if prefix else count)):
                if set(order) != set(positions):
                    continue
                places = [positions[number or 0] for number in order]
                named = [self.named(labels[k]) for k in places]
                if all(unit in (None, own) for own, unit in enumerate(named)):
                    return Match(Certainty.NUMBERED if prefix else Certainty.BARE_NUMBERS, places)
        return None


def _key(name: str) -> str:
    """Letters and digits. The sign and point of a number count: 1.5 is not the unit 15."""
    return name if is_number(name) else squashed(name)


def _numbered(labels: Sequence[Cell]) -> dict[str, list[tuple[int, int]]]:
    """For each prefix, the numbers that follow it and where they stand."""
    groups: dict[str, list[tuple[int, int]]] = {}
    for position, label in enumerate(labels):
        if re.search(r"[.,]\d|^-", text_of(label)):
            continue
        if found := _NUMBERED.fullmatch(Heading.of(label).key):
            groups.setdefault(found[1], []).append((int(found[2]), position))
    return groups
