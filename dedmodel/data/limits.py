"""The largest inputs accepted. They lie well above real use, and make refusal quick."""

from dedmodel.errors import InputError

UNITS = 10_000
PERIODS = 20_000
UNIT_PERIODS = 5_000_000
BUSES = 200_000
LINES = 400_000
CONTINGENCIES = 400_000
GRID_PERIODS = 100_000_000  # buses and lines, times periods
VALVE_POINTS = 10_000
PIECES = 10_000  # of one unit: zones, fuel segments, or points of its cost curve
FILE_BYTES = 200_000_000
NESTING = 20
MAGNITUDE = 1e15


def require_at_most(count: float, limit: float, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,.0f} {what}; the limit is {limit:,.0f}")


def require_size(units: int, periods: int) -> None:
    require_at_most(units, UNITS, "units")
    require_at_most(periods, PERIODS, "periods")
    require_at_most(units * periods, UNIT_PERIODS, "unit-periods")
