"""Matching a table's rows to the case's periods: by time, label or number before position."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import product
from typing import TypeVar

from dedfiles.cells.times import Timeline, has_date, is_timestamp, readings_of
from dedfiles.tables.periods.marks import WHEN, Marks, marks_of, timeline_of
from dedfiles.tables.table import Table
from dedmodel.errors import InputError, note

K = TypeVar("K", bound=Hashable)


@dataclass
class Periods:
    """The case's periods. What the demand leaves unsaid, the first other table settles."""

    count: int = 0
    hours: float | None = None
    marks: Marks = field(default_factory=Marks)
    labels: tuple[str, ...] = ()  # as the problem will have them
    _known: dict[tuple[int, Marks], Sequence[int]] = field(default_factory=dict)

    @classmethod
    def labelled(cls, count: int, hours: float, labels: Sequence[str]) -> "Periods":
        are_times = labels and all(map(is_timestamp, labels))
        return cls(count, hours, Marks(tuple(labels) if are_times else (), tuple(labels)))

    def rows_of(self, table: Table) -> Sequence[int]:
        """The table's row for each period, or its one row if that stands for all periods."""
        theirs, count = marks_of(table), len(table.rows)
        if count == 1 and not any(theirs):
            return [0]
        if (count, theirs) not in self._known:
            try:
                rows = self.order(theirs, count)
            except InputError as error:
                fixes = " ".join(column.fix("ignore") for column in table.all(*WHEN))
                fix = f". To take the rows in their order, give {fixes}"
                raise table.grid.error(f"{error}{fix * (count == self.count)}") from None
            if len(rows) < count:
                note(f"{table.grid.place}: {count - len(rows):,} rows lie outside the periods")
            if not (self.marks.times or self.marks.labels) or not self.count:
                ordered = table.with_rows(rows)
                self._adopt(table, timeline_of(ordered, marks_of(ordered)), len(rows))
            self._known[count, theirs] = rows
        return self._known[count, theirs]

    def order(self, theirs: Marks, count: int) -> Sequence[int]:
        """For each period, its place among `count` rows that bear these marks."""
        ours = self.marks
        mine, yours = ours.labels or ours.times, theirs.labels or theirs.times
        if mine and mine == yours:
            return range(count)
        if mine and len(mine) == count == len(set(mine)) and set(mine) == set(yours):
            return _places(mine, yours, mine)
        if ours.times and theirs.times:
            return _by_time(ours.times, theirs.times, timedelta(hours=self.hours or 1))
        if ours.labels and theirs.labels and not theirs.numbers and not ours.times:
            return _places(ours.labels, theirs.labels, ours.labels)
        mine_, yours_ = ours.numbers, theirs.numbers
        is_alike = ours.counter == theirs.counter and len(set(mine_)) == len(mine_)
        if mine_ and yours_ and (set(mine_) == set(yours_) or is_alike) and mine_ != yours_:
            return _places(mine_, yours_, [f"{number:g}" for number in mine_])
        if self.count and count != self.count:
            raise InputError(f"has {count:,} periods, but the case has {self.count:,}")
        keys: Sequence[object] = () if mine_ == yours_ else yours_
        if theirs.times and all(map(has_date, moments := readings_of(theirs.times)[0])):
            keys = moments if len(readings_of(theirs.times[:1])) == 1 else ()
        elif keys and max(yours_) - min(yours_) != count - 1:
            keys = ()  # such as hours that run past midnight
        if keys and len(set(keys)) == count:
            return sorted(range(count), key=keys.__getitem__)  # type: ignore[arg-type]
        return range(count)

    def _adopt(self, table: Table, shown: Timeline, count: int) -> None:
        if not self.count:
            self.count, self.labels = count, shown.labels
            self.hours = self.hours or shown.hours
        if shown.hours and abs(shown.hours - (self.hours or 1)) > 1e-3 * shown.hours:
            raise table.grid.error(
                f"its periods last {shown.hours:g} h, but those of the demand {self.hours or 1:g} "
                "h; give the demand the same times, or set period_hours"
            )
        if shown.labels and all(map(is_timestamp, shown.labels)):
            self.marks = self.marks._replace(times=shown.labels)


def _places(ours: Sequence[K], theirs: Sequence[K], names: Sequence[str]) -> list[int]:
    places = {key: place for place, key in enumerate(theirs)}
    for key, name in zip(ours, names, strict=True):
        if key not in places:
            raise InputError(f"has no row for the period {name!r}")
    if len(places) < len(theirs) or len(set(ours)) < len(ours):
        raise InputError("has several rows for one period")
    return [places[key] for key in ours]


def _by_time(ours: Sequence[str], theirs: Sequence[str], step: timedelta) -> Sequence[int]:
    faults = []
    for mine, yours in product(readings_of(ours), readings_of(theirs)):
        try:
            return _by_moment(mine, yours, ours, step)
        except InputError as fault:
            faults.append(fault)
    raise faults[0]


def _by_moment(
    mine: list[datetime], yours: list[datetime], names: Sequence[str], step: timedelta
) -> Sequence[int]:
    if (mine[0].tzinfo is None) != (yours[0].tzinfo is None):
        raise InputError("its times and those of the case must both have UTC offsets, or neither")
    if not (has_date(mine[0]) and has_date(yours[0])):
        if [moment.time() for moment in mine] != [moment.time() for moment in yours]:
            raise InputError(f"its times are not those of the case, {names[0]} to {names[-1]}")
        return range(len(mine))
    places = _places(mine, yours, names)
    if sum(mine[0] <= moment < mine[-1] + step for moment in yours) > len(mine):
        raise InputError("its periods are shorter than those of the case")
    return places
