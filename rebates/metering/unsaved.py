"""The readings and bills that count among files that were read and not stored."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from rebates.metering.parsed_file import MeterData
from rebates.metering.precedence import in_precedence_order, latest_bills, merged_meter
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
    return latest_bills([bill for data in contents for bill in data.bills])
