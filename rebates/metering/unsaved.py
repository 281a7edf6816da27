"""The readings and bills that count among files that were read and not stored."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from rebates.metering.parsed_file import MeterData
from rebates.metering.precedence import (
    in_precedence_order,
    latest_bills,
    merged_meter,
    require_whole_replacements,
)
from tariffs.method.site_specific import Meters
from tariffs.method.supplies import Bill


def meters_in(contents: Sequence[MeterData], year: int, exporters: Collection[str]) -> Meters:
    channels = defaultdict(list)
    for data in in_precedence_order(contents, lambda data: data.created_at):
        for series in data.series:
            if series.year == year:
                channels[series.mpan].append((series.quantity_given(exporters), series.channel))
    return lambda mpan: merged_meter(channels[mpan], year)


def bills_in(contents: Sequence[MeterData]) -> list[Bill]:
    """Return the bills that stand, a later file's winning. Raises `PartOfEarlierBill`."""
    bills: list[Bill] = []
    for data in contents:
        if data.bills:
            require_whole_replacements(data.name, data.bills, bills)
            bills = latest_bills([*bills, *data.bills])
    return bills
