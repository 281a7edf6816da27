"""Evidence that a network is Fully Settled."""

from collections.abc import Sequence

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
    """Keep a file of a kind that `document_type` knows. Refuses any other, whatever its name."""
    [stored] = store_documents([upload])
    return stored


def store_documents(uploads: Sequence["File[bytes]"]) -> list[StoredFile]:
    """Keep all of the files or none. The refusal names each one that is at fault."""
    checked, faults = [], []
    for upload in uploads:
        try:
            name, content_type = document_type(upload)
            scan(upload)
        except Refused as refusal:
            faults.append(refusal)
        else:
            checked.append((name, upload, content_type))
    if len(faults) > 1:
        raise Refused(" ".join(map(str, faults)))
    if faults:
        raise faults[0]
    return [store_file(*each) for each in checked]


def add_evidence(
    *, network: Network, user: User, upload: "File[bytes]", kind: str = Evidence.Kind.UNSORTED
) -> Evidence:
    [added] = add_evidence_files(network=network, user=user, uploads=[upload], kind=kind)
    return added


@transaction.atomic
def add_evidence_files(
    *,
    network: Network,
    user: User,
    uploads: Sequence["File[bytes]"],
    kind: str = Evidence.Kind.UNSORTED,
) -> list[Evidence]:
    """Add all of the files or none."""
    require_member_or_reviewer(user, network)
    return [
        attach_evidence(network=network, user=user, file=stored, kind=kind)
        for stored in store_documents(uploads)
    ]


@transaction.atomic
def attach_evidence(
    *, network: Network, user: User, file: StoredFile, kind: str = Evidence.Kind.UNSORTED
) -> Evidence:
    """Make evidence of a file that `store_document` has kept."""
    require_member_or_reviewer(user, network)
    evidence = Evidence.objects.create(network=network, kind=kind, file=file, added_by=user)
    audit.record(
        network, "evidence.added", f"Added evidence. {evidence}", actor=user, sha256=file.sha256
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
