"""The same readings, written in layouts drawn at random, give the same figures or a question."""

import csv
import io
import random
from datetime import UTC, date, timedelta
from decimal import Decimal

import pytest

from portal.tables.problems import NeedsAnswers
from portal.tables.sources import Source
from rebates.metering.readers import read
from tests.rebates.metering.layouts import (
    DOCK,
    HALF_HOUR,
    LONG_DAY,
    SHOP,
    SHORT_DAY,
    SUMMER,
    UK,
    WINTER,
    as_wh,
    half_hours,
    wh_in,
)
from tests.tables import workbook

SPELLINGS = [
    {"AI": "AI", "AE": "AE", "RI": "RI", "RE": "RE"},
    {"AI": "A+", "AE": "A-", "RI": "R+", "RE": "R-"},
    {"AI": "Import kWh", "AE": "Export kWh", "RI": "Lag", "RE": "Lead"},
    {
        "AI": "Active Import",
        "AE": "Active Export",
        "RI": "Reactive Import",
        "RE": "Reactive Export",
    },
    {"AI": "kWh", "AE": "kWh export", "RI": "kVArh", "RE": "kVArh lead"},
]
DATES = ["%d/%m/%Y", "%Y-%m-%d", "%d-%b-%y", "%d.%m.%Y", "%a %d %B %Y"]


class RandomFile:
    """Draws some readings and a layout, and knows the true answer to any question about them."""

    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.pick = draw.choice
        self.shape = self.pick([self.daily, self.stamped, self.side_by_side, self.days_across])
        self.zone, self.ends = self.pick([UK, UTC]), self.pick([False, True])
        self.is_numbered, self.is_typed = draw.random() < 0.3, draw.random() < 0.1
        self.is_ranged, self.has_headings = draw.random() < 0.2, draw.random() < 0.85
        self.spelling, self.dates = self.pick(SPELLINGS), self.pick(DATES)
        changes = [] if self.shape == self.days_across else [LONG_DAY, SHORT_DAY]
        middle = self.pick([SUMMER + timedelta(days=14), WINTER, *changes])
        self.days = [middle + timedelta(days=n) for n in (-1, 0, 1)]
        quantities = ["AI", *draw.sample(["AE", "RI", "RE"], self.pick([0, 0, 1, 3]))]
        self.keys = [(m, q) for m in [SHOP, DOCK][: self.pick([1, 2])] for q in quantities]
        self.unit = self.pick(["kWh", "kW", "Wh"]) if len(quantities) == 1 else "kWh"
        self.states_quantity = len(quantities) > 1 or (self.unit == "kWh" and draw.random() < 0.5)
        self.states_mpan = self.keys[-1][0] == DOCK or draw.random() < 0.7
        starts = [start for day in self.days for start in half_hours(day, self.zone)]
        self.data = {
            key: {start: Decimal(draw.randrange(1, 900)) / 10 for start in starts}
            for key in self.keys
        }
        self.answers = {
            "mpan": SHOP,
            "time_basis": "clock" if self.zone is UK else "utc",
            "labels": "end" if self.ends else "start",
            "unit": self.unit,
            "quantity": "AI",
        }

    def value(self, key, start):
        number = self.data[key][start] * {"kWh": 1, "kW": 2, "Wh": 1000}[self.unit]
        return float(number) if self.is_typed else str(number)

    def day(self, day):
        return day if self.is_typed else f"{day:{self.dates}}"

    def time(self, start):
        one, other = (f"{s.astimezone(self.zone):%H:%M}" for s in (start, start + HALF_HOUR))
        if self.is_numbered:
            return half_hours(start.astimezone(self.zone).date(), self.zone).index(start) + 1
        if self.is_ranged:
            return f"{one}-{(start.astimezone(self.zone).replace(tzinfo=None) + HALF_HOUR):%H:%M}"
        return other.replace("00:00", "24:00") if self.ends else one

    def identified(self, rows_by_key):
        """Lead each row with its MPAN, its quantity and some columns that mean nothing."""
        columns = [
            ("Site", lambda key: "Export House"),
            ("Account", lambda key: "A-7731"),
        ][: self.pick([0, 1, 2])]
        if self.states_mpan:
            columns.append((self.pick(["MPAN", "Supply", "Ref"]), lambda key: key[0]))
        if self.states_quantity:
            heading = self.pick(["Channel", "Measurement Type", "Kind", "What"])
            columns.append((heading, lambda key: self.spelling[key[1]]))
        self.random.shuffle(columns)
        rows = [[*(cell(key) for _, cell in columns), *row] for key, row in rows_by_key]
        return [heading for heading, _ in columns], rows

    def daily(self):
        width = 50 if self.zone is UK else 48
        labels = [f"{self.pick(['HH', 'P', ''])}" + "{}"] * width
        labels = [label.format(n) for n, label in enumerate(labels, 1)]
        if width == 48 and not self.is_numbered:
            labels = list(map(self.time, half_hours(WINTER, UTC)))
        rows = (
            (key, [self.day(day), *(self.value(key, s) for s in half_hours(day, self.zone))])
            for key in self.keys
            for day in self.days
        )
        leading, rows = self.identified(rows)
        rows = [row + [""] * (len(leading) + 1 + width - len(row)) for row in rows]
        heading = [*leading, self.pick(["Date", "Day", "When"]), *labels]
        return [heading] * self.has_headings + rows

    def clocks(self):
        starts = [(day, start) for day in self.days for start in half_hours(day, self.zone)]
        if self.is_numbered or self.is_typed or self.pick([True, False]):
            headings = self.pick([["Date", "Period" if self.is_numbered else "Time"], ["D", "T"]])
            return headings, {s: [self.day(day), self.time(s)] for day, s in starts}
        headings = [self.pick(["Timestamp", "When"])]
        return headings, {s: [f"{self.day(day)} {self.time(s)}"] for day, s in starts}

    def stamped(self):
        headings, clocks = self.clocks()
        leading, rows = self.identified(
            (key, [*clock, self.value(key, s)]) for key in self.keys for s, clock in clocks.items()
        )
        names = ["Value", "Meter Read", "Figure", *[self.unit] * (not self.states_quantity)]
        return [[*leading, *headings, self.pick(names)]] * self.has_headings + rows

    def side_by_side(self):
        headings, clocks = self.clocks()
        mpans = [mpan for mpan, _ in self.keys]
        names = [self.spelling[q] if self.states_quantity else self.unit for _, q in self.keys]
        top = [[*headings, *map(" ".join, zip(mpans, names, strict=True))]]
        if self.pick([True, False]):
            top = [[*[""] * len(headings), *mpans], [*headings, *names]]
        return top + [[*c, *(self.value(key, s) for key in self.keys)] for s, c in clocks.items()]

    def days_across(self):
        by_time = list(zip(*(half_hours(day, self.zone) for day in self.days), strict=True))
        leading, rows = self.identified(
            (key, [self.time(starts[0]), *(self.value(key, s) for s in starts)])
            for key in self.keys
            for starts in by_time
        )
        return [[*leading, self.pick(["Time", "", "HH"]), *map(self.day, self.days)], *rows]

    def source(self):
        titles = [["Half-hourly data export"], ["Run on", date(2023, 4, 5).isoformat()], []]
        zone = "All times are " + ("local" if self.zone is UK else "in UTC")
        rows = [*titles[: self.pick([0, 1, 3])], *self.shape(), *[[zone]] * self.pick([0, 1])]
        if self.is_typed:
            return Source.from_bytes("readings.xlsx", workbook(Data=rows))
        content = io.StringIO()
        csv.writer(content, delimiter=self.pick(",;\t")).writerows(rows)
        return Source.from_bytes("readings.csv", content.getvalue().encode())


@pytest.mark.parametrize("first_seed", range(0, 200, 50))
def test_any_layout_gives_the_same_readings_once_its_questions_are_answered(first_seed):
    for seed in range(first_seed, first_seed + 50):
        file = RandomFile(seed)
        assert wh_in(*answered(file.source(), file.answers)) == as_wh(file.data), f"seed {seed}"


def answered(source, truth):
    """Answer only what is asked, so that a wrong guess made in silence shows as another figure."""
    answers = {}
    while True:
        try:
            return read(source, answers)
        except NeedsAnswers as unsaid:
            keys = [question.key for question in unsaid.questions]
            assert not answers.keys() & keys
            answers |= {key: truth[key.partition(":")[0]] for key in keys}
