"""Matching the labels in a table to units: by name, or by number as papers print them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from dedfiles.cells.grid import Cell, text_of
from dedfiles.tables.labels.headings import Heading
from dedmodel.errors import InputError, unknown

_NUMBERED = re.compile(r"(p|g|pg|u|pu|unit|unitno|punit|gen|pgen|generator|)(\d{1,6})")


class Certainty(IntEnum):
    BARE_NUMBERS = 1  # these might as well count periods
    NUMBERED = 2
    NAMED = 3


class Match(NamedTuple):
    certainty: Certainty
    positions: list[int]  # where each unit's label stands


class UnitNames:
    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._exact = {name: unit for unit, name in enumerate(self.names)}
        keys = [Heading.of(name).key for name in self.names]
        counts = Counter(keys)
        self._loose = {key: unit for unit, key in enumerate(keys) if key and counts[key] == 1}
        self._numbers = [int(m[2]) if (m := _NUMBERED.fullmatch(key)) else None for key in keys]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: str) -> bool:
        return name in self._exact

    def named(self, label: Cell) -> int | None:
        """The unit with this name, whatever the case and spacing."""
        unit = self._exact.get(text_of(label))
        return self._loose.get(Heading.of(label).key) if unit is None else unit

    def find(self, label: str) -> str:
        unit = self.named(label)
        if unit is None and label.isascii() and label.isdigit():
            unit = self.named(f"G{label}")
        if unit is None:
            raise unknown("unit", label, self.names)
        return self.names[unit]

    def match(self, labels: Sequence[Cell]) -> Match | None:
        """Where each unit stands among `labels`, if all of them are there."""
        if len(labels) < len(self):
            return None
        # The first label may head the periods, even where a unit has the same name.
        for first in (1, 0):
            if match := self._by_name(labels, first):
                return match
        return self._by_number(labels)

    def missing(self, labels: Sequence[Cell]) -> list[str]:
        found = {self.named(label) for label in labels}
        return [name for unit, name in enumerate(self.names) if unit not in found]

    def _by_name(self, labels: Sequence[Cell], first: int) -> Match | None:
        units = {k: self.named(labels[k]) for k in range(first, len(labels))}
        positions = {unit: k for k, unit in units.items() if unit is not None}
        if len(positions) < len(self):
            return None
        bare = all(name.isdigit() for name in self.names)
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


def _numbered(labels: Sequence[Cell]) -> dict[str, list[tuple[int, int]]]:
    """For each prefix, the numbers that follow it and where they stand."""
    groups: dict[str, list[tuple[int, int]]] = {}
    for position, label in enumerate(labels):
        if re.search(r"[.,]\d|^-", text_of(label)):
            continue
        if found := _NUMBERED.fullmatch(Heading.of(label).key):
            groups.setdefault(found[1], []).append((int(found[2]), position))
    return groups
