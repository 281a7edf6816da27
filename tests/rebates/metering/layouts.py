"""Writers of each layout, which share no code with the readers.

Each takes `{(mpan, quantity): {start in UTC: kWh as text}}`, and leaves other half hours blank.
"""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from zoneinfo import ZoneInfo

import pytest

from portal.tables.problems import UnreadableFile
from portal.tables.sources import Source
from rebates.metering.readers import read

UK = ZoneInfo("Europe/London")
HALF_HOUR = timedelta(minutes=30)
SHOP, DOCK = "2299990005010", "2299990005020"
SUMMER, WINTER = date(2022, 7, 1), date(2023, 1, 13)
LONG_DAY, SHORT_DAY = date(2022, 10, 30), date(2023, 3, 26)
STARTS = [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(48)]
ENDS = [*STARTS[1:], "24:00"]
NUMBERED = [f"HH{n}" for n in range(1, 51)]


@cache
def half_hours(day, zone):
    start, stop = (
        datetime.combine(day + timedelta(days=n), time(), zone).astimezone(UTC) for n in (0, 1)
    )
    return [start + n * HALF_HOUR for n in range((stop - start) // HALF_HOUR)]


def usage(*days, zone=UK, mpan=SHOP, quantity="AI", first=101):
    """Every half hour has a reading of its own, so that any slip shows."""
    starts = [start for day in days for start in half_hours(day, zone)]
    return {(mpan, quantity): {s: f"{n // 10}.{n % 10}" for n, s in enumerate(starts, first)}}


def as_wh(data):
    return {
        (mpan, quantity, start): int(Decimal(kwh) * 1000)
        for (mpan, quantity), readings in data.items()
        for start, kwh in readings.items()
    }


def wh_in(*contents, only_estimates=False):
    """What was read, in the form of `as_wh`."""
    return {
        (series.mpan, series.quantity or "AI", datetime.fromtimestamp(slot * 1800, UTC)): int(wh)
        for data in contents
        for series in data.series
        for slot, wh, is_estimate in zip(
            series.channel.slots, series.channel.wh, series.channel.estimated, strict=True
        )
        if wh >= 0 and (is_estimate or not only_estimates)
    }


def read_one(content, name="readings.csv", **answers):
    content = content.encode() if isinstance(content, str) else content
    [data] = read(Source.from_bytes(name, content), answers)
    return data


def refusal(content, **answers):
    with pytest.raises(UnreadableFile) as refused:
        read_one(content, **answers)
    return str(refused.value)


def days_of(data, zone, blank=""):
    for (mpan, quantity), readings in data.items():
        for day in sorted({start.astimezone(zone).date() for start in readings}):
            yield mpan, quantity, day, [readings.get(s, blank) for s in half_hours(day, zone)]


def stamps_of(data):
    for (mpan, quantity), readings in data.items():
        for start, kwh in readings.items():
            yield mpan, quantity, start, kwh


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def padded(values, width, blank=""):
    return values + [blank] * (width - len(values))


def flow(data, name="D0036", created="20230405020000", flag="A"):
    zone, meter, dated, half_hour = {
        "D0036": (UK, "101", "102", "103"),
        "D0275": (UTC, "25B", "26B", "27B"),
        "D0379": (UTC, "25B", "26B", "66L"),
    }[name]
    lines = []
    for key in data:
        lines.append(f"{meter}|{key[0]}|{key[1]}|SUPP|")
        for _, _, day, values in days_of({key: data[key]}, zone):
            lines += [f"{dated}|{day:%Y%m%d}|", *(f"{half_hour}|{flag}|{kwh}|" for kwh in values)]
    header = f"ZHV|0000000001|{name}001|C|COLL|R|DIST|{created}||||OPER|"
    return "\n".join([header, *lines, f"ZPT|0000000001|{len(lines)}||{len(data)}|{created}|\n"])


def daily_rows(data, labels=NUMBERED, zone=UK, date_heading="Date", blank=""):
    return [
        ["MPAN", "Measurement Quantity", date_heading, *labels],
        *(
            [mpan, quantity, f"{day:%d/%m/%Y}", *padded(values, len(labels), blank)]
            for mpan, quantity, day, values in days_of(data, zone)
        ),
    ]


def daily(data, *args, **options):
    return text(daily_rows(data, *args, **options))


def daily_utc(data, labels=STARTS):
    return daily(data, labels, UTC, "Date (UTC)")


def interleaved(data, flag_first=False, flags=lambda values: ["A"] * len(values)):
    def paired(values, marks):
        pairs = zip(marks, values, strict=True) if flag_first else zip(values, marks, strict=True)
        return [cell for pair in pairs for cell in pair]

    labels = paired([*ENDS, "DST +0:30", "DST +1:00"], ["Data Marker"] * 50)
    rows = (
        [mpan, quantity, day, *paired(padded(values, 50), padded(flags(values), 50))]
        for mpan, quantity, day, values in days_of(data, UK)
    )
    return text([["MPAN", "Channel", "Date", *labels], *rows])


def stark_portal(data):
    kinds = {"AI": "kWh", "RI": "kVArh"}
    titles = ["Report,Half-hourly export", "Company,Example Estates Ltd", "Site,Example Wharf"]
    titles += ["Utility,Electricity", "Period,Custom", "Run at,05/04/2023 09:30 GMT", "Page,1", ""]
    headings = ["Company Name", "Site Name", "Online Meter Name", "MPAN", "Type", "Est", "Date"]
    rows = (
        ["Example Estates Ltd", "Example Wharf", "Main", mpan, kinds[q], "", f"{day:%d/%m/%y}", *v]
        for mpan, q, day, v in days_of(data, UTC)
    )
    return text([*([title] for title in titles), [*headings, *ENDS[:-1], "00:00"], *rows])


def edf(data, flag="A"):
    labels = [*STARTS, "24:00", "24:30"]
    rows = (
        [
            *(f"{day:%b-%y}", mpan, quantity, f"{day:%d-%m-%Y}"),
            *padded(values, 50, "-"),
            *padded([flag] * len(values), 50, "-"),
        ]
        for mpan, quantity, day, values in days_of(data, UK, "-")
    )
    return text([["Month", "MPAN", "Measurement Type", "Date", *labels, *labels], *rows])


def octopus(data):
    rows = (
        [kwh, start.astimezone(UK).isoformat(), (start + HALF_HOUR).astimezone(UK).isoformat()]
        for _, _, start, kwh in stamps_of(data)
    )
    return text([["Consumption (kWh)", "Start", "End"], *rows], ", ")


def n3rgy(data):
    rows = ([f"{s + HALF_HOUR:%Y-%m-%d %H:%M}", kwh] for _, _, s, kwh in stamps_of(data))
    return text([["timestamp (UTC)", "energyConsumption (kWh)"], *rows])


def df2(data, flag="A"):
    rows = [["#F2"]]
    for (mpan, quantity), readings in data.items():
        rows += [[f"#O {mpan}"], [f"#S {['AI', 'AE', 'RI', 'RE'].index(quantity) + 1}"]]
        rows += [[f"{s + HALF_HOUR:%d/%m/%Y,%H:%M}", kwh, flag] for s, kwh in readings.items()]
    return text(rows)


def chellow(data, flag="A"):
    channels = {"AI": "ACTIVE", "AE": "ACTIVE", "RI": "REACTIVE_IMP", "RE": "REACTIVE_EXP"}
    rows = (
        [mpan, channels[quantity], f"{start:%Y-%m-%d %H:%M}", kwh, flag]
        for mpan, quantity, start, kwh in stamps_of(data)
    )
    return text([["MPAN Core", "Channel Type", "Time", "Value", "Status"], *rows])


def stamped_rows(data, heading="Start", zone=UK, ends=False, spelling="%d/%m/%Y %H:%M"):
    return [
        ["MPAN", "Quantity", *heading.split(","), "Value"],
        *(
            [mpan, q, *f"{(s + ends * HALF_HOUR).astimezone(zone):{spelling}}".split(","), kwh]
            for mpan, q, s, kwh in stamps_of(data)
        ),
    ]


def stamped(data, *args, **options):
    return text(stamped_rows(data, *args, **options))
