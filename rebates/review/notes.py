"""Notes on a claim that its operator never sees."""

from django.db import transaction

from portal import audit
from portal.access import require_role
from portal.errors import Refused
from portal.models import Role, User
from rebates.claims.models import Claim
from rebates.review.models import Note


@transaction.atomic
def add_note(*, claim: Claim, reviewer: User, text: str) -> Note:
    """Save a note, and log it without its words, as Finance can read the log."""
    require_role(reviewer, Role.REVIEWER, claim.area)
    if not text.strip():
        raise Refused("Write the note.")
    note = Note.objects.create(claim=claim, author=reviewer, text=text)
    audit.record(claim, "claim.note", "Wrote a note", actor=reviewer, staff_only=True, note=note.pk)
    return note
