"""A wind or solar source."""

from dedmodel.data.record import NonNegative, NonNegativeSeries, Record


class Renewable(Record):
    """A free source of ``share * forecast`` MW.

    That is taken in full, unless it states a `curtailment_cost` per MWh left unused.
    """

    name: str = ""
    forecast: NonNegativeSeries
    share: NonNegative = 1.0
    bus: str | None = None
    curtailment_cost: NonNegative | None = None
