"""Half-hourly readings as integer arrays, placed by slot: half hours since 1970 began, in UTC."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from enum import StrEnum
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tariffs.method.periods import ONE_DAY, Period

UK = ZoneInfo("Europe/London")
SLOT_SECONDS = 1800
MISSING = -1
# 1 GWh in half an hour is beyond any distribution customer, and keeps squares within 64 bits.
MAX_WH = 1_000_000_000


class Quantity(StrEnum):
    """Active and reactive, import and export."""

    AI = "AI"
    AE = "AE"
    RI = "RI"
    RE = "RE"

    @property
    def in_words(self) -> str:
        direction = "import" if self.endswith("I") else "export"
        name = f"reactive {direction}" if self.startswith("R") else direction
        return f"{name} ({self})"


@dataclass(frozen=True, eq=False, slots=True)
class Channel:
    """One quantity of one MPAN from `first_slot` on, in Wh or VArh. A gap is `MISSING`."""

    first_slot: int
    wh: NDArray[np.int32]
    estimated: NDArray[np.bool_]

    @classmethod
    def blank(cls, slots: range) -> "Channel":
        return cls(slots.start, np.full(len(slots), MISSING, np.int32), np.zeros(len(slots), bool))

    @property
    def slots(self) -> range:
        return range(self.first_slot, self.first_slot + len(self.wh))

    def over(self, slots: range) -> "Channel":
        """Exactly these slots, with gaps where this channel does not reach."""
        return overlay([self], slots)


Meter = Mapping[Quantity, Channel]


def overlay(channels: Iterable[Channel], slots: range) -> Channel:
    """Merge by half hour: each channel's readings replace earlier ones, and its gaps do not."""
    result = Channel.blank(slots)
    for channel in channels:
        start, stop = max(slots.start, channel.first_slot), min(slots.stop, channel.slots.stop)
        if start < stop:
            source = slice(start - channel.first_slot, stop - channel.first_slot)
            target = slice(start - slots.start, stop - slots.start)
            present = channel.wh[source] != MISSING
            np.copyto(result.wh[target], channel.wh[source], where=present)
            np.copyto(result.estimated[target], channel.estimated[source], where=present)
    return result


def slot_at(moment: datetime) -> int:
    return int(moment.timestamp()) // SLOT_SECONDS


def start_of(slot: int) -> datetime:
    return datetime.fromtimestamp(slot * SLOT_SECONDS, UTC)


@lru_cache(maxsize=16384)
def midnight_slot(day: date) -> int:
    """The slot with which a day begins in UK clock time."""
    return slot_at(datetime.combine(day, time(), UK))


def slots_of(period: Period) -> range:
    return range(midnight_slot(period.first), midnight_slot(period.last + ONE_DAY))


def count_by_day(flags: NDArray[np.bool_], period: Period) -> dict[date, int]:
    """How many of each day's half hours are flagged. `flags` covers exactly `period`."""
    first_slot = midnight_slot(period.first)
    starts = [midnight_slot(day) - first_slot for day in period]
    return dict(zip(period, np.add.reduceat(flags, starts, dtype=np.int32).tolist(), strict=True))
