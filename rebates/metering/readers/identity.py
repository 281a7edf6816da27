"""Whose readings a table holds, of what, and on which clock: from the file, or else by asking."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from portal.tables.cells import Cell, as_text, quoted
from rebates.metering.parsed_file import QUANTITY_NAMES
from rebates.metering.readers.clock import Basis, has_summer_time
from rebates.metering.readers.collector import Key, groups
from rebates.metering.readers.column_roles import (
    COLLECTED,
    DIRECTION_HEADING,
    NO,
    QUANTITY_HEADING,
    YES,
    Role,
)
from rebates.metering.readers.heading_meanings import (
    HINT_OF_UNIT,
    MILLIONTHS_A_WH,
    OTHER_FUEL,
    OTHER_ZONE,
    Meaning,
    basis_of,
    basis_of_titles,
    includes_losses,
    is_not_energy,
    meaning_of,
    meaning_of_titles,
    names_other_measure,
    words,
)
from rebates.metering.readers.parsing import (
    BAD,
    NO_REGISTERS,
    Codes,
    Parser,
    parse_completeness,
    parse_flag,
    parse_missing,
)
from rebates.metering.readers.table import Batch, ReadingsTable, mpans_in
from rebates.networks.mpans import parse_mpan
from tariffs.method.halfhours import MAX_WH, MISSING, Quantity

PASSED_OVER = -1
HARMLESS = re.compile(r"peak$|current( transformer)?$|whole current", re.IGNORECASE)
STATES_LOSSES = (
    r"adjusted|applied|uplifted|included|\b(incl?\w*|with|at) (\w+ )?(loss|nbp|gsp)"
    r"|\bloss(es)? (y|yes|true|on)$"
)
HINT_OF_BASIS = re.compile(r"\b(utc|gmt|bst|dst|greenwich|universal time|daylight saving)")
AS_METERED = "Export the readings as they were metered, without losses."
MULTIPLIER = r".*(multipl|\bscal(e|ing)|\b[cv]t ratio|meter (constant|factor)).*"
DIRECTIONS = {"i": "import", "e": "export"}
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
    """Reads the columns that a daily row has not `taken` for its half hours."""

    def __init__(self, table: ReadingsTable, taken: Collection[int]) -> None:
        self.table, self.session = table, table.session
        table.half_hour_columns = taken
        self.label_columns = table.holding(Role.LABEL)
        self._mpan_column = self._find_mpan_column()
        self._mpans = Parser(self.session, lambda cell: int(parse_mpan(cell).core))
        self._labels = Parser(self.session, self._read_label)
        self._meanings: list[Meaning] = []
        self._names_quantities = any(
            QUANTITY_HEADING.fullmatch(column.words)
            or column.mostly(lambda cell: re.fullmatch("(?i)[ar][ie]", str(cell)))
            for column in map(table.columns.__getitem__, self.label_columns)
        )
        self._flags = Parser(self.session, parse_flag)
        self._completeness = {
            index: Parser(self.session, parse_missing if counts_gaps else parse_completeness)
            for index in table.holding(Role.COMPLETE)
            for counts_gaps in [re.search("missing|gaps", table.columns[index].words)]
        }
        self.lacks_basis = False
        self._titled = meaning_of_titles(table.notes)
        for note in table.notes:
            if includes_losses(note) and re.search(STATES_LOSSES, words(note)):
                self.session.refuse(f"The file says {quoted(note)}. {AS_METERED}")
            if re.fullmatch(r"(utility|fuel|commodity)( type)? (gas|water|heat)", words(note)):
                self.session.refuse(f"The file says {quoted(note)}. Export the electricity.")
        for index in table.headed(MULTIPLIER):
            self.session.warn(
                f"Column {table.header.label_at(index)} was not applied. Check that the readings "
                "have already been multiplied by it.",
                bool(set(map(as_text, table.sample(index))) - {"1", "1.0"}),
            )

    def _find_mpan_column(self) -> int | None:
        found = {
            frozenset(mpans_in(list(map(as_text, self.table.columns[index].distinct)))): index
            for index in reversed(self.table.holding(Role.MPAN))
        }
        if not (
            columns := sorted(i for cores, i in found.items() if cores) or list(found.values())
        ):
            return None
        return self.table.one_of(columns, Role.MPAN, "the MPAN that the readings are for")

    def _only_mpan(self, heading: Cell) -> int:
        """Find the MPAN in a column's heading, the titles or the name; or else ask for it."""
        if digits := re.search(r"(?<!\d)\d{13}(?!\d)", as_text(heading)):
            number = np.array([self.table.header.row.number])
            return int(self._mpans.codes([digits[0]], number)[0])
        for texts in ([as_text(heading)], self.table.titles, self.table.notes):
            if len(stated := mpans_in(texts)) == 1:
                return int(stated.pop())
        hint = "It is the 13 digits on the bottom line of the supply number on a bill."
        in_sheet_name = mpans_in([self.table.around.sheet_name])
        if (answer := self.session.answer("mpan")) and not in_sheet_name:
            try:
                return int(parse_mpan(answer).core)
            except ValueError as error:
                hint = str(error)
        elif len(named := in_sheet_name or mpans_in([self.session.file.rpartition("/")[2]])) == 1:
            self.session.warn("The MPAN was taken from the name of the file or sheet.")
            return int(named.pop())
        text = f"Which MPAN are the readings in {self.session.file} for?"
        self.session.ask("mpan", text, hint=hint)
        return 0

    def date_column(self) -> int:
        return self.table.one_of(
            self.table.holding(Role.DATE), Role.DATE, "the day of the readings"
        )

    def days_late(self, column: int) -> int:
        """Ask whether dates headed as those of collection are a day after the usage."""
        if not COLLECTED.search(self.table.columns[column].words):
            return 0
        answer = self.session.choose(
            "usage_day",
            f"Column {self.table.header.label_at(column)} of {self.session.file} may say when "
            "the readings were collected. When was the electricity used?",
            [("before", "On the day before each date"), ("same", "On the date itself")],
            scope=self.session.layout,
        )
        return int(answer == "before")

    def basis(self, headings: Collection[Cell], usual: Basis | None = None) -> Basis:
        """Return what `headings`, a time zone column or a note says; else `usual`; else ask."""
        zone_cells = (c for i in self.table.holding(Role.ZONE) for c in self.table.sample(i))
        about_times = (note for note in self.table.notes if words(note).startswith("time"))
        for text in (*headings, *zone_cells, *about_times):
            if OTHER_ZONE.search(words(text)):
                self.session.refuse(f"The file says {quoted(text)}. Export UK clock time or UTC.")
        said = {basis_of(heading) for heading in headings}
        for column in self.table.holding(Role.ZONE):
            zones = {as_text(cell).upper() for cell in self.table.sample(column)}
            # A column that says GMT in winter may go on to say BST.
            said.add(None if zones == {"GMT"} else basis_of(" ".join(zones)))
        stated = set(filter(None, said)) or set(filter(None, [basis_of_titles(self.table.notes)]))
        if usual and not stated and f"time_basis:{self.session.file}" not in self.session.answers:
            stated = {usual}
        if len(stated) == 1:
            basis = stated.pop()
            self.session.overrule("time_basis", basis, basis.label)
            return basis
        self.lacks_basis = not self.answered("time_basis")
        if self.lacks_basis:
            return Basis.CLOCK
        basis = self._asked_basis()
        for text in (*headings, *self.table.notes, self.table.around.sheet_name):
            if HINT_OF_BASIS.search(words(text)) and basis_of(text) is not basis:
                self.session.warn(f"The file says {quoted(text)}. It was read in {basis.label}.")
        return basis

    def require_basis(self, days: Codes) -> None:
        """Ask for an unknown basis if it matters on these days. In winter, the two are the same."""
        if self.lacks_basis and has_summer_time(days):
            self._asked_basis()

    def describe(self, basis: Basis) -> str:
        return "GMT, which in winter is also UK clock time" if self.lacks_basis else basis.label

    def _asked_basis(self) -> Basis:
        answer = self.session.choose(
            "time_basis",
            f"Are the times in {self.session.file} in UK clock time or in UTC?",
            [
                (Basis.CLOCK.value, "UK clock time, which changes in March and October"),
                (Basis.UTC.value, "UTC, which is GMT all year"),
            ],
            hint="Whoever sent the file can tell you. In summer the two are an hour apart.",
            scope=self.session.layout,
        )
        return Basis(answer)

    def answered(self, topic: str) -> bool:
        """Say whether there is an answer, for this upload or remembered for its layout."""
        session = self.session
        return bool(session.answer(topic, session.layout) or session.recall(topic))

    def labels_ends(self) -> bool:
        answer = self.session.choose(
            "labels",
            f"Does each time in {self.session.file} mark the start or the end of its half hour?",
            [
                ("start", "The start: a day runs from 00:00 to 23:30"),
                ("end", "The end: a day runs from 00:30 to midnight"),
            ],
            scope=self.session.layout,
        )
        return answer == "end"

    def batches(self, date: int, values: Collection[int]) -> Iterator[Batch]:
        """Yield the table's rows, less those of other fuels and those adjusted for losses."""
        for batch in self.table.batches(date, values):
            labels = self._label_codes(batch)
            if (wanted := labels > PASSED_OVER).any():
                yield replace(batch, labels=labels).only(wanted)

    def _label_codes(self, batch: Batch) -> Codes:
        if not self.label_columns:
            return np.full(len(batch.rows), self._labels[("",)])
        first, *others = (batch.columns[column] for column in self.label_columns)
        labels = list(zip(first, *others, strict=True)) if others else first
        return self._labels.codes(labels, batch.rows, batch.header.label_at(self.label_columns[0]))

    def _read_label(self, cells: Cell | tuple[Cell, ...]) -> int:
        """Read a row's labels as one."""
        texts = map(as_text, cells if isinstance(cells, tuple) else [cells])
        label = " ".join(
            self._spelt_out(text, column)
            for column, text in zip(self.label_columns, texts, strict=False)
            if text.lower() not in NO
        )
        if is_not_energy(HARMLESS.sub("", label)) or OTHER_FUEL.search(label):
            why = "include losses" if includes_losses(label) else "are not electricity used"
            self.session.warn(f"Rows marked {quoted(label)} {why}, and were passed over.")
            return PASSED_OVER
        meaning = meaning_of(label)
        if self._names_quantities and not (meaning.quantity or meaning.is_active):
            raise ValueError(f"{quoted(label)} is not a quantity. Write AI, AE, RI or RE.")
        self._meanings.append(meaning)
        return len(self._meanings) - 1

    def _spelt_out(self, text: str, column: int) -> str:
        """A "Yes" stands for its heading, such as "Export". So does an "E" under "Direction"."""
        heading = as_text(self.table.headings[column])
        if text.lower() in DIRECTIONS and DIRECTION_HEADING.fullmatch(words(heading)):
            return DIRECTIONS[text.lower()]
        return heading if text.lower() in YES else text

    def flag_column(self) -> int | None:
        """Return the column that marks a whole row as actual or estimated."""
        return next(iter(self.table.holding(Role.FLAG)), None)

    def flags(self, batch: Batch, columns: Sequence[int]) -> Codes:
        """Return a column of flags for each of `columns`, or one for the row if there are none."""
        if not columns and (column := self.flag_column()) is not None:
            columns = [column]
        flags = batch.grid(self._flags, columns) if columns else np.zeros((len(batch.rows), 1), int)
        for column, parser in self._completeness.items():
            flags = np.maximum(flags, batch.grid(parser, [column]))
        return flags

    def channels(self, batch: Batch, heading: Cell) -> Iterator[tuple[Key, str, NDArray[np.intp]]]:
        """Yield each MPAN and quantity under a heading, with its unit and its places."""
        if self._mpan_column is None or mpans_in([as_text(heading)]):
            mpans = np.full(len(batch.rows), self._only_mpan(heading))
        else:
            mpans = batch.codes(self._mpans, self._mpan_column)
        serials = [batch.columns[column] for column in self.table.holding(Role.METER)]
        for label, labelled in groups(batch.labels):
            quantity, unit = self._settled(self._meanings[label], heading)
            for mpan, own in groups(mpans[labelled]):
                if mpan != BAD:
                    self._check_answered_mpan(f"{mpan:013}")
                    for meter, places in _by_meter(f"{mpan:013}", labelled[own], serials):
                        yield (meter, quantity), unit, places

    def _check_answered_mpan(self, mpan: str) -> None:
        if (answer := self.session.answer("mpan")) and mpan not in re.sub(r"\D", "", answer):
            self.session.overrule("mpan", mpan, "another MPAN")

    def _settled(self, label: Meaning, heading: Cell) -> tuple[Quantity | None, str]:
        """Settle a quantity and a unit from the labels, heading, notes and name, or else ask."""
        session, around = self.session, self.table.around
        stated = label.otherwise(meaning_of(heading)).otherwise(self._titled)
        meaning = stated.otherwise(around.named)
        quantity, unit = meaning.quantity, meaning.unit
        if quantity != stated.quantity:
            session.warn(f"Going by its name, this was read as {_name_of(quantity)}.")
        if quantity or (meaning.is_active and "export" not in around.sheet_name.lower()):
            answer = session.answer("quantity")
            if not quantity and answer in (Quantity.AI, Quantity.AE):
                quantity = Quantity(answer)
            elif answer != ACTIVE or meaning.is_reactive:
                session.overrule("quantity", quantity or ACTIVE, _name_of(quantity))
        else:
            answer = session.choose("quantity", f"What does {session.file} measure?", QUANTITIES)
            quantity = None if answer == ACTIVE else Quantity(answer)
            session.warn(
                f"The file does not say what it measures. It was read as {_name_of(quantity)}."
            )
        is_told = f"unit:{session.file}" in session.answers
        said = " ".join(map(words, (heading, session.file, *self.table.notes)))
        is_doubted = HINT_OF_UNIT.search(said) or re.search(r"power|\bload", words(heading))
        if not (unit or is_told or is_doubted) and (self._names_quantities or label.quantity):
            unit = "kWh"  # The industry's quantities are in kWh and kVArh by definition.
        if unit:
            session.overrule("unit", unit, unit)
            session.warn(f"Readings in {unit} were converted to kWh.", unit != "kWh")
        else:
            text = f"What unit are the readings in {session.file} in?"
            if doubt := next(filter(names_other_measure, self.table.notes), ""):
                text = f"The file says {quoted(doubt)}, and only energy will do. {text}"
                if not self.answered("unit"):  # So it is not assumed.
                    session.ask("unit", text, UNITS, scope=session.layout)
            unit = session.choose("unit", text, UNITS, scope=session.layout)
            session.warn(f"The file does not give its unit. It was read as {unit}.")
        return quantity, unit

    def in_wh(self, millionths: Codes, unit: str, rows: Codes) -> Codes:
        """Convert readings. One that could not be read is a gap, and is already a problem."""
        size = MILLIONTHS_A_WH[unit]
        is_reading = millionths > MISSING
        wh = np.where(is_reading, (millionths + size // 2) // size, MISSING)
        inexact = np.count_nonzero(is_reading & (millionths % size != 0))
        self.session.warn("Readings were rounded to the nearest Wh: {count}.", int(inexact))
        for row in np.unique(rows[wh > MAX_WH]):
            self.session.add(
                f"A reading here is over {MAX_WH // 1000:,} kWh. Check its unit. {NO_REGISTERS}",
                row,
            )
        return np.where(wh > MAX_WH, MISSING, wh)


def _name_of(quantity: Quantity | None) -> str:
    return QUANTITY_NAMES[quantity].partition(" (")[0].lower()


def _by_meter(
    mpan: str, places: NDArray[np.intp], serials: Sequence[Sequence[Cell]]
) -> Iterator[tuple[str, NDArray[np.intp]]]:
    if not serials:
        yield mpan, places
        return
    names, codes = np.unique([as_text(serials[0][place]) for place in places], return_inverse=True)
    for code, own in groups(codes):
        yield f"{mpan} ({names[code]})", places[own]
