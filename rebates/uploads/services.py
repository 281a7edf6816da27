"""An upload's life: start it, answer its questions, then confirm or discard it.

Each function leaves `upload` up to date. A small one has by then been read or saved; a large one
is busy until the worker has done so.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction

from portal import audit
from portal.areas import AREAS
from portal.errors import Refused
from portal.files import safe_name, store_file
from portal.jobs import enqueue
from portal.models import Role, User
from portal.scanning import scan
from portal.tables.problems import Answers
from portal.tables.sources import GZIP, MAX_BYTES, MB, ZIP, Source, zip_members
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.models import Network
from rebates.operators.access import is_member
from rebates.uploads.memory import forget_recalled, worth_remembering
from rebates.uploads.models import Upload, area_bits
from rebates.uploads.processing import advance, process_upload

Kind = Upload.Kind
Status = Upload.Status
PASTED_NAME = "Pasted list.txt"
MAX_FILES = 100
MAX_BYTES_AT_ONCE = 1 * MB
MAX_LIST_BYTES = 50 * MB


def pasted_file(text: str) -> "File[bytes]":
    return ContentFile(text.encode(errors="replace"), PASTED_NAME)


def start_upload(
    *,
    kind: str,
    user: User,
    files: Sequence["File[bytes]"],
    network: Network | None = None,
    answers: Answers | None = None,
) -> Upload:
    """Keep the files and read them. Raises `Refused` only if they cannot even be kept."""
    with new_upload(kind=kind, user=user, files=files, network=network, answers=answers) as upload:
        _process(upload)
    return upload


@contextmanager
def new_upload(
    *,
    kind: str,
    user: User,
    files: Sequence["File[bytes]"],
    network: Network | None = None,
    answers: Answers | None = None,
) -> Iterator[Upload]:
    """Check and store the files, then create their upload in the block's transaction."""
    areas = _areas_covered(kind, user, network)
    _check_files(kind, files)
    is_large = sum(map(_unpacked_size, files)) > MAX_BYTES_AT_ONCE
    # Copied first, so that a slow copy holds no lock on the database.
    stored = [store_file(name, file) for name, file in zip(_names(files), files, strict=True)]
    with transaction.atomic():
        upload = Upload.objects.create(
            kind=kind,
            network=network,
            from_dno=user.is_staff,
            area_bits=area_bits(areas),
            is_large=is_large,
            answers=dict(answers or {}),
            uploaded_by=user,
        )
        upload.files.set(stored)
        audit.record(upload, "upload.started", f"Uploaded {upload}", actor=user)
        yield upload


@transaction.atomic
def answer_questions(*, upload: Upload, user: User, answers: Answers) -> None:
    """Read it again with more answers: to questions, about columns, or correcting rows.

    Anything that is still unclear is asked again.
    """
    _require_handler(upload, user)
    _read_again(
        upload,
        answers={**upload.answers, **answers},
        answers_to_remember=upload.answers_to_remember | worth_remembering(upload.report, answers),
    )


@transaction.atomic
def forget_answers(*, upload: Upload, user: User) -> None:
    """Read it again without its answers, and forget the remembered ones that it used."""
    _require_handler(upload, user)
    forget_recalled(upload)
    _read_again(upload, answers={}, answers_to_remember={})


def right_kind(upload: Upload) -> Upload.Kind | None:
    """Return the kind that a file of the wrong kind can be read as, if its uploader may."""
    found = upload.report.right_kind
    if found == Kind.LIST and upload.from_dno:
        found = Kind.EXTRACT
    if not found or (found in Upload.LISTS and len(upload.originals) > 1):
        return None
    is_open = upload.from_dno or (upload.network is not None and found != Kind.BILLING)
    return Kind(found) if is_open else None


@transaction.atomic
def change_kind(*, upload: Upload, user: User) -> None:
    """Read a file that was refused for its kind as what it holds."""
    _require_handler(upload, user)
    if not (kind := right_kind(upload)):
        raise _moved_on(upload)
    _read_again(upload, kind=kind, area_bits=area_bits(_areas_covered(kind, user, upload.network)))


@transaction.atomic
def confirm_upload(
    *, upload: Upload, user: User, keep_others: bool = False, answers: Answers | None = None
) -> None:
    """Save all that was previewed, or none of it. Confirming again does nothing.

    With `keep_others`, a list leaves alone the MPANs that it does not mention. `answers` are to
    the preview's optional questions. Anything new that they raise is shown before it is saved.
    """
    _require_handler(upload, user)
    if answers and upload.status == Status.READY:
        seen = set(upload.report.warnings)
        answer_questions(upload=upload, user=user, answers=answers)
        if upload.status != Status.READY or not seen.issuperset(upload.report.warnings):
            return
    fields = {"confirmed_by": user, "keeps_others": keep_others}
    is_ours = upload.status == Status.READY and advance(upload, Status.SAVING, **fields)
    upload.refresh_from_db()
    if is_ours:
        _process(upload)
    elif upload.status not in (Status.SAVING, Status.SAVED):
        raise _moved_on(upload)


@transaction.atomic
def discard_upload(*, upload: Upload, user: User) -> None:
    """Give up on an upload. Nothing in it is used, and its files are deleted a day later."""
    _require_handler(upload, user)
    if upload.status != Status.DISCARDED:
        _move(upload, [s for s in Status if s != Status.SAVED], Status.DISCARDED)
        audit.record(upload, "upload.discarded", f"Discarded {upload}", actor=user)


def may_handle(upload: Upload, user: User) -> bool:
    """Say whether the user may finish it: its uploader or, for a network's, a colleague."""
    if upload.from_dno:
        return user == upload.uploaded_by and bool(user.areas_for(Role.REVIEWER))
    if upload.network is None:
        return user == upload.uploaded_by
    return is_member(user, upload.network.operator_id)


def _require_handler(upload: Upload, user: User) -> None:
    if not may_handle(upload, user):
        raise PermissionDenied("Only whoever uploaded this can finish it.")


def _read_again(upload: Upload, **fields: Any) -> None:
    if upload.is_deleted:
        raise Refused("This upload's files have been deleted. Upload them again.")
    allowed = [Status.ASKING, Status.READY, Status.REFUSED]
    _move(upload, allowed, Status.READING, confirmed_by=None, **fields)
    _process(upload)


def _move(upload: Upload, allowed: Sequence[Status], to: Status, **fields: Any) -> None:
    is_moved = upload.status in allowed and advance(upload, to, **fields)
    upload.refresh_from_db()
    if not is_moved:
        raise _moved_on(upload)


def _moved_on(upload: Upload) -> Refused:
    return Refused(
        f"That cannot be done, as this upload is marked '{upload.get_status_display()}'."
    )


def _process(upload: Upload) -> None:
    if upload.is_large:
        upload.job = enqueue(process_upload, upload_id=upload.pk, step=upload.step)
        upload.save(update_fields=["job"])
    else:
        process_upload(upload_id=upload.pk, step=upload.step)
        upload.refresh_from_db()


def _areas_covered(kind: str, user: User, network: Network | None) -> frozenset[int]:
    if kind == Kind.PORTFOLIO:
        if user.is_staff or network:
            raise PermissionDenied("Only an operator or its agent can upload a portfolio.")
        return frozenset(AREAS)
    if network:
        require_member_or_reviewer(user, network)
        if kind == Kind.LIST or (kind == Kind.USAGE and not user.is_staff):
            return frozenset({network.area})
    if not (areas := user.areas_for(Role.REVIEWER)):
        raise PermissionDenied("Only a reviewer can upload this.")
    if kind == Kind.LIST:
        raise Refused("An MPAN list belongs to one network. Say which.")
    return areas


def _check_files(kind: str, files: Sequence["File[bytes]"]) -> None:
    is_list = kind in Upload.LISTS
    most_files, most_bytes = (1, MAX_LIST_BYTES) if is_list else (MAX_FILES, MAX_BYTES)
    if not files:
        raise Refused("Choose a file to upload.")
    if len(files) > most_files:
        advice = "one file at a time" if is_list else f"up to {most_files} files, or a zip of more"
        raise Refused(f"Upload {advice}.")
    if sum(file.size for file in files) > most_bytes:
        raise Refused(f"This is more than the {most_bytes // MB} MB that we can take. Split it.")
    for file in files:
        scan(file)


def _unpacked_size(file: "File[bytes]") -> int:
    """Estimate how much there is to read. A gzip could hold any amount."""
    file.seek(0)
    start = file.read(4)
    if start == ZIP:
        members = zip_members(Source(safe_name(file.name or ""), 0, lambda: nullcontext(file)))
        return sum(member.file_size for member in members)
    return MAX_BYTES if start.startswith(GZIP) else file.size


def _names(files: Sequence["File[bytes]"]) -> list[str]:
    """Number the files if any share a name, since questions and problems name their file."""
    names = [safe_name(file.name or "") for file in files]
    if len(set(names)) == len(names):
        return names
    return [f"({number}) {name}" for number, name in enumerate(names, 1)]
