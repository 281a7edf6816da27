"""Evidence that a network is Fully Settled."""

from django.core.files import File
from django.db import transaction

from portal import audit
from portal.documents import document_type
from portal.errors import Refused
from portal.files import store_file
from portal.models import StoredFile, User
from portal.scanning import scan
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.models import Evidence, Network
from rebates.networks.services import lock_network
from rebates.operators.access import require_member


def store_document(upload: "File[bytes]") -> StoredFile:
    """Keep a PDF, picture or Office file. Refuses anything else, whatever its name."""
    name, content_type = document_type(upload)
    scan(upload)
    return store_file(name, upload, content_type)


@transaction.atomic
def add_evidence(*, network: Network, user: User, kind: str, upload: "File[bytes]") -> Evidence:
    require_member_or_reviewer(user, network)
    stored = store_document(upload)
    evidence = Evidence.objects.create(network=network, kind=kind, file=stored, added_by=user)
    audit.record(
        network, "evidence.added", f"Added evidence. {evidence}", actor=user, sha256=stored.sha256
    )
    return evidence


@transaction.atomic
def remove_evidence(*, evidence: Evidence, user: User) -> None:
    network = evidence.network
    require_member(user, network.operator_id)
    lock_network(network)
    if network.was_ever_claimed:
        raise Refused("Evidence is kept once a claim has been submitted. You can still add more.")
    audit.record(network, "evidence.removed", f"Removed evidence. {evidence}", actor=user)
    evidence.delete()
