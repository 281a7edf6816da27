"""The schedules of charges whose Annexes 2 and 4 the pages use."""

from functools import lru_cache

import msgspec
from django.db import transaction

from portal import audit
from portal.areas import AREAS
from portal.errors import Refused
from portal.files import store_file
from portal.models import StoredFile, User
from portal.tables.problems import UnreadableFile
from portal.tables.sources import Source
from rebates.alternatives.access import can_edit
from rebates.alternatives.models import Schedule
from tariffs.models import ValueSet
from tariffs.schedule.other_annexes import read_annexes


def add_schedule(
    *, name: str, content: bytes, user: User, is_illustrative: bool = False
) -> Schedule:
    """Read and store a schedule's Annexes 2 and 4. Raises `UnreadableFile`."""
    schedule = _read(name, content)
    if not can_edit(user, schedule.area):
        raise Refused(f"This is for {AREAS[schedule.area]}, which is not one of your areas.")
    with transaction.atomic():
        schedule.file, schedule.is_illustrative = store_file(name, content), is_illustrative
        schedule.save()
        audit.record(schedule, "schedule.added", f"Added the {schedule}", actor=user)
    return schedule


def current_schedule(area: int, year: int) -> Schedule | None:
    """The latest one added or, failing that, the one behind the year's values if it has both."""
    if added := Schedule.objects.filter(area=area, year=year).order_by("pk").last():
        return added
    value_set = ValueSet.objects.current(area, year)
    if value_set and value_set.schedule:
        return _read_stored(value_set.schedule, value_set.schedule.sha256)
    return None


@lru_cache(maxsize=16)
def _read_stored(file: StoredFile, sha256: str) -> Schedule | None:
    """Read a stored schedule's annexes, or None if it lacks one.

    Cached by id and content, as a workbook takes about half a second to read.
    """
    try:
        with file.content.open("rb") as content:
            schedule = _read(file.name, content.read())
    except UnreadableFile:
        return None
    schedule.file = file
    return schedule


def _read(name: str, content: bytes) -> Schedule:
    annexes = read_annexes(Source.from_bytes(name, content))
    return Schedule(
        area=annexes.area, year=annexes.year, data=msgspec.json.encode(annexes).decode()
    )
