"""Whose readings a table holds, of what, and on which clock: from the file, or else by asking."""

import re
from collections.abc import Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from portal.hashing import sha256_of
from portal.tables.cells import Cell, as_text, quoted
from rebates.metering.parsed_file import QUANTITY_NAMES
from rebates.metering.readers.clock import Basis
from rebates.metering.readers.collector import Key, groups
from rebates.metering.readers.heading_meanings import (
    MILLIONTHS_A_WH,
    Meaning,
    basis_of,
    basis_of_titles,
    is_not_energy,
    meaning_of,
    meaning_of_titles,
)
from rebates.metering.readers.parsing import BAD, Codes, Parser
from rebates.metering.readers.table import Batch, ReadingsTable, mpans_in
from rebates.networks.mpans import looks_like_mpan, parse_mpan
from tariffs.method.halfhours import MAX_WH, MISSING, Quantity

MPAN_HEADING = r".*mpan.*|msid|mpxn|supply (number|no)|meter(ing)? point.*"
QUANTITY_HEADING = r"((measurement|meter) )?(quantity|channel)( (id|type|name|code))?|mq( id)?"
LABEL_HEADING = (
    r"((data|reading|energy|meter) )?type|units?( of measure.*)?|uom|measure(ment)?|direction"
    r"|import export|utility|fuel"
)
ZONE_HEADING = r"time ?(zone|basis)|zone|tz"
ACTIVE = "active"
QUANTITIES = (
    (ACTIVE, "Electricity used or, for an export MPAN, generated"),
    ("AI", "Active import (AI)"),
    ("AE", "Active export (AE)"),
    ("RI", "Reactive import (RI)"),
    ("RE", "Reactive export (RE)"),
)
UNITS = (
    ("kWh", "kWh (or kVArh) in each half hour, which is usual"),
    ("kW", "Average kW (or kVAr) over each half hour"),
    ("Wh", "Wh (or VArh) in each half hour"),
)


class Identity:
    """Looks only at the columns that a layout has not `taken`."""

    def __init__(self, table: ReadingsTable, taken: Collection[int]) -> None:
        self.table, self.session = table, table.session
        self._free = [index for index in range(len(table.headings)) if index not in taken]
        # Files with the same headings come from one system, so they share a clock and a unit.
        self._scope = sha256_of(repr(table.headings))[:8]
        self._mpan_column = self._find_mpan_column()
        self._mpan = self._only_mpan() if self._mpan_column is None else 0
        self._mpans = Parser(self.session, lambda cell: int(parse_mpan(cell).core))
        self._quantity_columns = self._headed(QUANTITY_HEADING)
        self.label_columns = self._quantity_columns + self._headed(LABEL_HEADING)
        self._labels = Parser(self.session, self._read_labels)
        self._meanings: list[Meaning | None] = []
        self._titled = meaning_of_titles(table.titles)

    def _headed(self, pattern: str) -> list[int]:
        return [index for index in self.table.headed(pattern) if index in self._free]

    def _find_mpan_column(self) -> int | None:
        named = self._headed(MPAN_HEADING)
        sample = self.table.sample
        holding = [i for i in named if any(map(looks_like_mpan, sample(i)[:5]))] or [
            i for i in self._free if mpans_in([as_text(cell) for cell in sample(i)[:5]])
        ]
        cores = {frozenset(mpans_in([as_text(cell) for cell in sample(i)])) for i in holding}
        if len(cores - {frozenset()}) > 1:
            self.session.refuse(
                "Several columns hold different MPANs. Keep only the one with these readings.",
                self.table.header.row.number,
            )
        return next(iter(holding or filter(sample, named)), None)

    def _only_mpan(self) -> int:
        if len(titled := mpans_in(self.table.titles)) == 1:
            return int(titled.pop())
        hint = "It is the 13 digits on the bottom line of the supply number on a bill."
        if answer := self.session.answer("mpan"):
            try:
                return int(parse_mpan(answer).core)
            except ValueError as error:
                hint = str(error)
        elif len(named := mpans_in([self.session.file.rpartition("/")[2]])) == 1:
            self.session.warn("The MPAN was taken from the name of the file or sheet.")
            return int(named.pop())
        self.session.ask(
            "mpan", f"Which MPAN are the readings in {self.session.file} for?", hint=hint
        )
        return 0

    def basis(self, headings: Collection[Cell], usual: Basis | None = None) -> Basis:
        """What `headings`, a time zone column or a title says; else `usual`; else a question."""
        said = {basis_of(heading) for heading in headings}
        for column in self._headed(ZONE_HEADING):
            zones = {as_text(cell).upper() for cell in self.table.sample(column)}
            # A column that says GMT in winter may go on to say BST.
            said.add(None if zones == {"GMT"} else basis_of(" ".join(zones)))
        stated = set(filter(None, said)) or set(filter(None, [basis_of_titles(self.table.titles)]))
        if len(stated) == 1:
            return stated.pop()
        if usual and not stated:
            return usual
        answer = self.session.choose(
            "time_basis",
            f"Are the times in {self.session.file} in UK clock time or in UTC?",
            [
                (Basis.CLOCK.value, "UK clock time, which changes in March and October"),
                (Basis.UTC.value, "UTC, which is GMT all year"),
            ],
            hint="Whoever sent the file can tell you. In summer the two are an hour apart.",
            scope=self._scope,
        )
        return Basis(answer)

    def answered(self, topic: str) -> bool:
        return bool(self.session.answer(topic, self._scope))

    def labels_ends(self) -> bool:
        answer = self.session.choose(
            "labels",
            f"Does each time in {self.session.file} mark the start or the end of its half hour?",
            [
                ("start", "The start: a day runs from 00:00 to 23:30"),
                ("end", "The end: a day runs from 00:30 to midnight"),
            ],
            scope=self._scope,
        )
        return answer == "end"

    def _read_labels(self, cell: Cell) -> int:
        label = as_text(cell)
        meaning = meaning_of(label)
        if is_not_energy(label):
            self.session.warn(f"Rows marked {quoted(label)} are not energy, and were passed over.")
            self._meanings.append(None)
        elif self._quantity_columns and not (meaning.quantity or meaning.is_active):
            raise ValueError(f"{quoted(label)} is not a quantity. Write AI, AE, RI or RE.")
        else:
            self._meanings.append(meaning)
        return len(self._meanings) - 1

    def _label_codes(self, batch: Batch) -> Codes:
        if not self.label_columns:
            return np.full(len(batch.rows), self._labels[""])
        first, *others = self.label_columns
        if not others:
            return batch.codes(self._labels, first)
        columns = (map(str, batch.columns[column]) for column in self.label_columns)
        labels = list(map(" ".join, zip(*columns, strict=True)))
        return self._labels.codes(labels, batch.rows, batch.header.label_at(first))

    def channels(self, batch: Batch, heading: Cell) -> Iterator[tuple[Key, str, NDArray[np.intp]]]:
        """Each MPAN and quantity under a heading, with its unit and its places in the batch."""
        count = len(batch.rows)
        mpans = np.full(count, self._mpan)
        if self._mpan_column is not None:
            mpans = batch.codes(self._mpans, self._mpan_column)
        labels = self._label_codes(batch)
        for label, labelled in groups(labels):
            if label != BAD and (meaning := self._meanings[label]) is not None:
                quantity, unit = self._settled(meaning, meaning_of(heading))
                for mpan, own in groups(mpans[labelled]):
                    if mpan != BAD:
                        yield (f"{mpan:013}", quantity), unit, labelled[own]

    def _settled(self, label: Meaning, heading: Meaning) -> tuple[Quantity | None, str]:
        meaning, file = label.otherwise(heading), self.session.file
        if not meaning.quantity and not meaning.is_active:
            meaning = meaning.otherwise(self._titled)
        elif not meaning.quantity and self._titled.quantity in (Quantity.AI, Quantity.AE):
            meaning = meaning.otherwise(Meaning(self._titled.quantity))
        quantity, unit = meaning.quantity, meaning.unit or self._titled.unit
        if not quantity and not meaning.is_active:
            answer = self.session.choose("quantity", f"What does {file} measure?", QUANTITIES)
            quantity = None if answer == ACTIVE else Quantity(answer)
            name = QUANTITY_NAMES[quantity].partition(" (")[0].lower()
            self.session.warn(f"The file does not say what it measures. It was read as {name}.")
        if not unit and (self._quantity_columns or label.quantity):
            unit = "kWh"  # The industry's quantities are in kWh and kVArh by definition.
        if not unit:
            text = f"What unit are the readings in {file} in?"
            unit = self.session.choose("unit", text, UNITS, scope=self._scope)
            self.session.warn(f"The file does not give its unit. It was read as {unit}.")
        elif unit != "kWh":
            self.session.warn(f"Readings in {unit} were converted to kWh.")
        return quantity, unit

    def in_wh(self, millionths: Codes, unit: str, rows: Codes) -> Codes:
        """Whatever could not be read is a gap here, having been noted as a problem."""
        size = MILLIONTHS_A_WH[unit]
        is_reading = millionths > MISSING
        wh = np.where(is_reading, (millionths + size // 2) // size, MISSING)
        inexact = np.count_nonzero(is_reading & (millionths % size != 0))
        self.session.warn("Readings were rounded to the nearest Wh: {count}.", int(inexact))
        for row in np.unique(rows[wh > MAX_WH]):
            self.session.add(
                f"A reading here is over {MAX_WH // 1000:,} kWh. Check it and its unit.",
                row,
            )
        return np.where(wh > MAX_WH, MISSING, wh)

    def flag_column(self) -> int | None:
        """One that marks a whole row as actual or estimated."""
        named = self._headed(
            r"est|estimated?|actual( or)? estimated?|a e|.*(flag|status|quality|marker|indicator)"
        )
        typed = (
            index
            for index in self.label_columns
            if any(
                re.fullmatch("a|e|actual|estimated?", as_text(c).lower())
                for c in self.table.sample(index)
            )
        )
        return next(iter([*named, *typed]), None)
