"""Saving a file of the DNO's records in one step, for scripts."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from django.core.files import File
from django.db.models import F

from portal.errors import Refused
from portal.models import Role, User
from portal.tables.problems import Answers, UnreadableFile
from portal.tables.sources import Source
from rebates.uploads.models import Upload, area_bits
from rebates.uploads.processing import read_and_save
from rebates.uploads.services import new_upload


@dataclass(frozen=True)
class Loaded:
    """The upload that saved a file. With `is_repeat`, it had been saved before."""

    upload: Upload
    is_repeat: bool


def load_file(*, reviewer: User, path: Path, answers: Answers | None = None) -> Loaded:
    """Read a registration extract, a billing extract or readings, and save it unless it has been.

    Raises `Refused` with the file's problems or questions, and then none of it is saved.
    """
    source = Source.from_path(path)
    with source.open() as content:
        file = File(content, source.name)
        file.size = source.size
        sha256 = hashlib.sha256()
        for chunk in file.chunks():
            sha256.update(chunk)
        if earlier := _saved_before(sha256.hexdigest(), reviewer):
            return Loaded(earlier, is_repeat=True)
        kind = Upload.Kind.RECORDS
        with new_upload(kind=kind, user=reviewer, files=[file], answers=answers) as upload:
            pass  # It is read outside that transaction, which would hold up other writers.
    read_and_save(upload, reviewer)
    if upload.status == Upload.Status.ASKING:
        asked = " ".join(question.text for question in upload.report.questions)
        raise Refused(
            f"{asked} Answer at {upload.get_absolute_url()} and save it there. "
            "Answers about a layout are remembered for later files."
        )
    if upload.status != Upload.Status.SAVED:
        raise UnreadableFile(upload.report.problems)
    return Loaded(upload, is_repeat=False)


def _saved_before(sha256: str, reviewer: User) -> Upload | None:
    """Find an upload that saved this content for every one of the reviewer's areas."""
    if not (areas := area_bits(reviewer.areas_for(Role.REVIEWER))):
        return None
    saved = Upload.objects.filter(from_dno=True, status=Upload.Status.SAVED, files__sha256=sha256)
    covering = saved.alias(covered=F("area_bits").bitand(areas)).filter(covered=areas)
    return covering.exclude(kind=Upload.Kind.LIST).first()
