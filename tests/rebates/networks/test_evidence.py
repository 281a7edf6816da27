import hashlib

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile

from portal.errors import Refused
from portal.models import StoredFile
from rebates.networks.evidence import add_evidence, add_evidence_files, remove_evidence
from tests import build


def add(network, content=build.PDF, user=None):
    upload = ContentFile(content, "plan.pdf")
    user = user or build.owner(network)
    return add_evidence(network=network, user=user, kind="diagram", upload=upload)


def test_evidence_is_stored_whole_with_its_hash(db):
    stored = add(build.network()).file
    with stored.content.open("rb") as kept:
        assert kept.read() == build.PDF
    assert stored.sha256 == hashlib.sha256(build.PDF).hexdigest()


def test_a_refused_file_or_an_outsiders_is_not_stored(db):
    network = build.network()
    with pytest.raises(Refused):
        add(network, b"<html></html>")
    with pytest.raises(PermissionDenied):
        add(network, user=build.user())
    assert not StoredFile.objects.exists()


def test_evidence_stays_once_a_claim_is_submitted_but_more_can_be_added(db):
    network = build.submitted_claim().network
    with pytest.raises(Refused, match="kept once a claim has been submitted"):
        remove_evidence(evidence=network.evidence.get(), user=build.owner(network))
    add(network)
    assert network.evidence.count() == 2


def test_several_files_are_added_together_or_not_at_all(db):
    network = build.network()
    files = [ContentFile(b"MZ", "a.pdf"), ContentFile(build.PDF, "b.pdf"), ContentFile(b"", "c")]
    with pytest.raises(Refused, match=r"a\.pdf is not a PDF.* c is empty"):
        add_evidence_files(network=network, user=build.owner(network), uploads=files)
    assert not StoredFile.objects.exists()
