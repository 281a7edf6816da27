"""Telling what a file or a sheet holds."""

from itertools import islice

from portal.tables.headers import MAX_TITLE_ROWS
from portal.tables.reader import Sheet, is_workbook
from portal.tables.sources import Source
from rebates.metering.readers import df2
from rebates.metering.readers.bills import heading_of_bills
from rebates.metering.readers.day_columns import is_heading_of_days
from rebates.metering.readers.flows import is_flow
from rebates.metering.readers.stamp_columns import is_chellow_row


def is_flow_file(source: Source) -> bool:
    return bool(source.size) and not is_workbook(source) and is_flow(source)


def holds_bills(sheet: Sheet) -> bool:
    return any(map(heading_of_bills, islice(sheet.rows(), MAX_TITLE_ROWS)))


def holds_readings(sheet: Sheet) -> bool:
    top = islice(sheet.rows(), MAX_TITLE_ROWS)
    return any(df2.is_df2(row) or is_heading_of_days(row) or is_chellow_row(row) for row in top)
