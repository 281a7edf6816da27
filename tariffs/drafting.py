"""The ways in which staff start a draft, and fill it from their files."""

from dataclasses import replace

from django.core.files import File
from django.db import transaction

from portal import audit
from portal.access import require_role
from portal.areas import AREAS
from portal.errors import Refused
from portal.files import safe_name, store_file
from portal.models import Role, User
from portal.scanning import scan
from portal.tables.problems import unreadable
from portal.tables.reader import read_sheets
from portal.tables.sources import MB, Source
from tariffs.cdcm.inputs_reader import holds_inputs
from tariffs.cdcm.reader import read_values
from tariffs.exports import figures
from tariffs.method.cdcm.differences import only_residual_differs, with_residual_as_difference
from tariffs.method.periods import year_label
from tariffs.method.rebate_tariff import rebate_table
from tariffs.method.values import YearValues, blank_tariffs
from tariffs.modelling import model_draft
from tariffs.models import ValueSet
from tariffs.publishing import draft_values, lock_draft, require_unchanged
from tariffs.schedule.reader import read_schedule

MAX_BYTES = 20 * MB
FROM_SCHEDULE = "The DNO's schedule of charges and its CDCM model."
FROM_INPUTS = "The DNO's schedule of charges and its CDCM inputs."
FROM_MODEL = "The DNO's CDCM model, with the time bands and LLFCs of its earlier values."


def draft_from_schedule(*, upload: "File[bytes]", author: User) -> ValueSet:
    """Start a draft from a schedule of charges. It has no levels, residual or forecasts yet."""
    source = _checked(upload)
    schedule = read_schedule(source)
    if schedule.values.area not in author.areas_for(Role.CHARGING):
        raise Refused(
            f"This is the schedule for {AREAS[schedule.values.area]}, where you do not have the "
            "Charging role. Ask an administrator for it, or upload your own area's schedule."
        )
    with transaction.atomic():
        return draft_values(
            values=schedule.values,
            source=FROM_SCHEDULE,
            author=author,
            schedule=store_file(source.name, upload),
            notes=schedule.notes,
        )


def draft_from_earlier(*, area: int, year: int, author: User) -> ValueSet:
    """Start a draft as a copy of the year's values or, if it has none, from an earlier year's."""
    require_role(author, Role.CHARGING, area)
    earlier = ValueSet.objects.latest_real(area, up_to_year=year)
    if earlier is None:
        raise Refused(
            f"{AREAS[area]} has no values for {year_label(year)} or before, from which to take "
            "the time bands. Upload the schedule of charges instead."
        )
    if earlier.year == year:
        return draft_values(
            values=earlier.values,
            source=earlier.source,
            author=author,
            schedule=earlier.schedule,
            notes=earlier.notes,
            inputs=earlier.inputs,
            residual_is_difference=earlier.residual_is_difference,
        )
    llfcs = {name: tariff.llfcs for name, tariff in earlier.values.tariffs.items()}
    note = (
        f"The time bands and LLFCs are those of {year_label(earlier.year)}, and no schedule has "
        "confirmed the published rates. Check them against the schedule of charges."
    )
    values = replace(earlier.values, year=year, tariffs=blank_tariffs(llfcs))
    return draft_values(values=values, source=FROM_MODEL, author=author, notes=[note])


def fill_draft(*, draft: ValueSet, upload: "File[bytes]", author: User) -> None:
    """Replace the draft's figures with the file's, whether or not they reconcile.

    The file holds either the CDCM's inputs or the template of levels. Raises `UnreadableFile`.
    """
    require_role(author, Role.CHARGING, draft.area)
    source = _checked(upload)
    sheets = read_sheets(source)
    if holds_inputs(sheets):
        modelled = model_draft(draft, source.name, sheets)
        values, inputs, notes = modelled.values, modelled.inputs, modelled.notes
    else:
        values = read_values(source, draft.values, keep_published=draft.schedule_id is not None)
        inputs, notes = None, []
    _check_rebates_follow(values, source.name)
    with transaction.atomic():
        lock_draft(draft, author)
        draft.set_values(values, inputs)
        draft.input_notes, draft.residual_is_difference = list(notes), False
        with_schedule = FROM_INPUTS if inputs else FROM_SCHEDULE
        draft.source = with_schedule if draft.schedule_id else FROM_MODEL
        draft.save()
        draft.files.add(store_file(source.name, upload))
        summary = f"Took the {'inputs' if inputs else 'figures'} from {source.name}"
        audit.record(draft, "values.filled", summary, actor=author)


@transaction.atomic
def take_residual_as_difference(*, draft: ValueSet, author: User, seen: str = "") -> None:
    """Set the model's revenue matching aside, for a year whose rules matched revenue another way.

    Raises `Refused` unless every rate that carries no residual reconciles.
    """
    lock_draft(draft, author)
    require_unchanged(draft, seen)
    if not (draft.inputs and only_residual_differs(draft.values)):
        raise Refused(
            "The residual can be taken as the difference only when the inputs reconcile to every "
            "rate that carries none, and not to the rest. Check the draft again."
        )
    draft.set_values(with_residual_as_difference(draft.values), draft.inputs)
    draft.residual_is_difference = True
    draft.source += " The residual is the published rates less the model's levels."
    draft.save()
    summary = "Took the residual as the difference from the published rates"
    audit.record(draft, "values.residual_taken", summary, actor=author)


def _checked(upload: "File[bytes]") -> Source:
    name = safe_name(upload.name or "")
    if upload.size > MAX_BYTES:
        message = f"This is larger than {MAX_BYTES // MB} MB. Check that it is the right file."
        raise unreadable(name, message)
    scan(upload)
    return Source.from_bytes(name, b"".join(upload.chunks()))


def _check_rebates_follow(values: YearValues, file: str) -> None:
    if not any(tariff.levels for tariff in values.tariffs.values()):
        raise unreadable(file, "No network level has any figures. Fill in the levels' rows.")
    if not any(tariff.forecast.mpans for tariff in values.tariffs.values()):
        raise unreadable(file, "No Forecast row has any MPANs. Put them in the 'fixed' column.")
    try:
        for row in rebate_table(values):
            figures(row)
    except ArithmeticError as error:
        message = "Some figures are too large or too small to calculate with. Check their units."
        raise unreadable(file, message) from error
