"""Joining a draft's schedule to the CDCM inputs from which the rest of its values follow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from portal.models import StoredFile
from portal.tables.problems import UnreadableFile
from portal.tables.reader import Sheet
from portal.tables.sources import Source
from portal.tables.writer import Table
from tariffs import shipped
from tariffs.cdcm.inputs_reader import read_inputs
from tariffs.cdcm.inputs_workbook import inputs_workbook
from tariffs.cdcm.reader import ADDER_TOLERANCE
from tariffs.method.catalogue import DOMESTIC, NON_DOMESTIC
from tariffs.method.cdcm.inputs import CdcmInputs, General, InputTable, Key, hours_keys
from tariffs.method.cdcm.model import run_model
from tariffs.method.values import YearValues
from tariffs.models import ValueSet
from tariffs.schedule.finding import open_schedule
from tariffs.schedule.hours import metered_hours, unmetered_hours


@dataclass(frozen=True)
class Modelled:
    """What a file of inputs gave. `notes` say where it and the schedule disagreed."""

    values: YearValues
    inputs: CdcmInputs
    notes: Sequence[str]


def model_draft(draft: ValueSet, file: str, sheets: Sequence[Sheet]) -> Modelled:
    """Run the model on the file's inputs. Raises `UnreadableFile`.

    A draft that has a schedule keeps that schedule's rates, to which the model must reconcile.
    """
    known = known_inputs(draft)
    given = read_inputs(file, sheets, draft=draft.values, defaults=known)
    # Hours are left as given, since a DNO's own model may have counted them another way.
    settled = {key: value for key, value in known.items() if key.table is not InputTable.HOURS}
    inputs = CdcmInputs({**given.numbers, **settled})
    notes = [
        f"{key}: your file has {given[key]:,f}, and the year's own figure is {value:,f}. "
        f"We used {inputs[key]:,f}."
        for key, value in known.items()
        if abs(given[key] - value) > ADDER_TOLERANCE
    ]
    tariffs = {}
    for name, own in run_model(inputs).as_stored().items():
        before = draft.values.tariffs[name]
        rates = before if draft.schedule_id else own
        tariffs[name] = replace(
            own, published=rates.published, pass_through=rates.pass_through, llfcs=before.llfcs
        )
    return Modelled(replace(draft.values, tariffs=tariffs), inputs, notes)


def known_inputs(draft: ValueSet) -> dict[Key, Decimal]:
    """The inputs that need no typing: the days, the hours and the schedule's adders."""
    values = draft.values
    known = {General.DAYS.key: Decimal(values.days)}
    known |= zip(hours_keys(is_unmetered=False), metered_hours(values), strict=True)
    if draft.schedule:
        adders = {General.DOMESTIC_ADDER: DOMESTIC, General.OTHER_ADDER: f"{NON_DOMESTIC} Band 1"}
        known |= {row.key: values.tariffs[name].pass_through.fixed for row, name in adders.items()}
        known |= _unmetered_hours(draft.schedule, values)
    return known


@lru_cache(maxsize=16)
def _unmetered_hours(schedule: StoredFile, values: YearValues) -> Mapping[Key, Decimal]:
    """Read the unmetered hours from the stored workbook. Cached, as opening it is slow."""
    try:
        with schedule.content.open("rb") as content:
            pages = open_schedule(Source.from_bytes(schedule.name, content.read()))
    except UnreadableFile:
        return {}
    hours = unmetered_hours(pages, values)
    return dict(zip(hours_keys(is_unmetered=True), hours, strict=True)) if hours else {}


def inputs_behind(value_set: ValueSet) -> CdcmInputs | None:
    """The inputs that gave these values: those stored with them, or the shipped year's."""
    if value_set.inputs:
        return value_set.inputs
    if value_set.year != shipped.YEAR:
        return None
    is_shipped = value_set.values.tariffs == shipped.reference_values(value_set.area).tariffs
    return shipped.reference_inputs(value_set.area) if is_shipped else None


def earlier_inputs(value_set: ValueSet) -> tuple[int, CdcmInputs]:
    """The area's latest inputs for an earlier year, or else the shipped ones, with their year."""
    earlier = ValueSet.objects.published().filter(area=value_set.area, year__lt=value_set.year)
    latest = earlier.exclude(inputs_csv="").order_by("year", "version").last()
    if latest and latest.inputs:
        return latest.year, latest.inputs
    return shipped.YEAR, shipped.reference_inputs(value_set.area)


def workbook_for(value_set: ValueSet) -> list[Table]:
    """The inputs workbook, with the inputs behind these values or else those that are known."""
    inputs = inputs_behind(value_set)
    earlier_year, earlier = earlier_inputs(value_set)
    return inputs_workbook(
        area=value_set.area,
        year=value_set.year,
        given=inputs.numbers if inputs else known_inputs(value_set),
        earlier=earlier,
        earlier_year=earlier_year,
    )
