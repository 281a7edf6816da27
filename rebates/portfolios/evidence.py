"""Sharing out a zip of documents, or loose ones, among a portfolio's blocks."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha256
from pathlib import PurePosixPath
from typing import IO

from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction

from portal.documents import MAX_MEGABYTES
from portal.errors import Refused
from portal.files import safe_name
from portal.models import User
from portal.tables.sources import MB, ZIP, Source, unpack
from rebates.networks.evidence import attach_evidence, store_document
from rebates.networks.models import Evidence, Network
from rebates.portfolios.matching import Matcher, is_authority
from rebates.portfolios.models import Portfolio
from rebates.portfolios.progress import Progress
from rebates.portfolios.services import require_agent

MAX_DOCUMENTS = 2000


@dataclass
class SharedOut:
    """What became of each file, by its name. Only those that were `matched` are kept."""

    matched: dict[str, list[Network]] = field(default_factory=dict)
    unmatched: list[str] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)


def add_portfolio_evidence(
    *,
    portfolio: Portfolio,
    user: User,
    files: Sequence["File[bytes]"],
    networks: Sequence[Network] = (),
) -> SharedOut:
    """Add each document to the blocks that its name gives, or else to all of `networks`.

    One bad document does not stop the rest, and one that a block already has is not added again.
    """
    require_agent(user, portfolio)
    own = [block.claim.network for block in Progress(portfolio, user).blocks]
    if not set(networks) <= set(own):
        raise Refused("That block is not in this portfolio. Choose another.")
    documents = [document for file in files for document in _documents_in(file)]
    if len(documents) > MAX_DOCUMENTS:
        raise Refused(f"Upload up to {MAX_DOCUMENTS:,} documents at a time.")
    matcher, result = Matcher(own), SharedOut()
    for document in documents:
        if not (chosen := list(networks) or matcher.networks_for(document.name)):
            result.unmatched.append(document.name)
            continue
        try:
            _add(document, chosen, user)
        except Refused as refusal:
            result.refused[document.name] = str(refusal)
        else:
            result.matched[document.name] = chosen
    return result


def _documents_in(file: "File[bytes]") -> list[Source]:
    source = Source(safe_name(file.name or ""), file.size, partial(_rewound, file))
    return (
        unpack(source)
        if source.name.lower().endswith(".zip") and source.start(4) == ZIP
        else [source]
    )


@contextmanager
def _rewound(file: "File[bytes]") -> Iterator[IO[bytes]]:
    file.seek(0)
    yield file


@transaction.atomic
def _add(document: Source, networks: Sequence[Network], user: User) -> None:
    content = document.start(MAX_MEGABYTES * MB + 1)  # Enough for a larger one to be refused.
    holders = Evidence.objects.filter(
        network__in=networks, file__sha256=sha256(content).hexdigest()
    )
    have_it = set(holders.values_list("network", flat=True))
    if lacking := [network for network in networks if network.pk not in have_it]:
        stored = store_document(ContentFile(content, PurePosixPath(document.name).name))
        is_letter = is_authority(document.name, networks)
        kind = Evidence.Kind.AUTHORITY if is_letter else Evidence.Kind.UNSORTED
        for network in lacking:
            attach_evidence(network=network, user=user, file=stored, kind=kind)
