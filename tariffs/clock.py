"""Time bands as they are written: `16:00` to `19:00`, with midnight at a day's end as `24:00`."""

from collections.abc import Mapping

from tariffs.method.values import Band, DayType, TimeBand


def clock_time(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


def as_written(stretch: TimeBand) -> dict[str, str]:
    return {
        "days": stretch.days.value,
        "band": stretch.band.value,
        "from": clock_time(stretch.start_minute),
        "to": clock_time(stretch.end_minute),
    }


def from_written(row: Mapping[str, str]) -> TimeBand:
    start, end = (int(row[edge][:2]) * 60 + int(row[edge][3:]) for edge in ("from", "to"))
    return TimeBand(DayType(row["days"]), Band(row["band"]), start, end)
