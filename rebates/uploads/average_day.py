"""An average day of a file's readings, on which a shifted clock or a wrong unit shows."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from rebates.metering.parsed_file import QUANTITY_NAMES, MeterData, Series
from rebates.metering.readers.clock import SLOTS_A_DAY, to_clock
from tariffs.method.halfhours import MISSING

WH_IN_A_KWH = 1000


@dataclass(frozen=True)
class DayLine:
    """One quantity's mean Wh in each half hour of the day, by the clock. None is a gap."""

    label: str
    wh: tuple[int | None, ...]

    @property
    def summary(self) -> str:
        present = [wh for wh in self.wh if wh is not None]
        hour, half = divmod(self.wh.index(max(present)), 2)
        return (
            f"{self.label}: {_kwh(sum(present))} a day, highest at {hour:02}:{half * 30:02} "
            f"with {_kwh(max(present))}"
        )


@dataclass(frozen=True)
class AverageDay:
    """A chart that is 48 half hours wide and 100 units high."""

    lines: tuple[DayLine, ...]

    @property
    def top_wh(self) -> int:
        """Return the round figure at the top of the scale."""
        highest = max(wh or 1 for line in self.lines for wh in line.wh)
        step = 10 ** int(math.log10(highest))
        return int(next(n * step for n in (1, 2, 3, 4, 6, 8, 10) if n * step >= highest))

    @property
    def scale(self) -> list[str]:
        return [_kwh(self.top_wh * halves // 2) for halves in (2, 1, 0)]

    @property
    def paths(self) -> list[tuple[DayLine, str]]:
        """Return each line with its SVG path: a step for each half hour, broken at gaps."""
        top = self.top_wh

        def step(index: int, wh: int, line: DayLine) -> str:
            joins = index > 0 and line.wh[index - 1] is not None
            return f"{'L' if joins else 'M'}{index} {100 - 100 * wh / top:.1f}h1"

        return [
            (line, "".join(step(i, wh, line) for i, wh in enumerate(line.wh) if wh is not None))
            for line in self.lines
        ]


def average_day(data: MeterData) -> AverageDay | None:
    """Average each quantity over the file's days and meters. Bills have no such day."""
    lines = [
        _line(name, own)
        for quantity, name in QUANTITY_NAMES.items()
        if (own := [series for series in data.series if series.quantity == quantity])
    ]
    return AverageDay(tuple(lines)) if lines else None


def _line(label: str, own: list[Series]) -> DayLine:
    totals, counts = np.zeros(SLOTS_A_DAY), np.zeros(SLOTS_A_DAY, int)
    for channel in (series.channel for series in own):
        present = np.flatnonzero(channel.wh != MISSING)
        times = to_clock(present + channel.first_slot) % SLOTS_A_DAY
        totals += np.bincount(times, channel.wh[present], SLOTS_A_DAY)
        counts += np.bincount(times, minlength=SLOTS_A_DAY)
    pairs = zip(totals.tolist(), counts.tolist(), strict=True)
    return DayLine(label, tuple(round(total / count) if count else None for total, count in pairs))


def _kwh(wh: int) -> str:
    kwh = Decimal(wh) / WH_IN_A_KWH
    return f"{round(kwh, 1 if kwh >= 10 else 3).normalize():,f}"
