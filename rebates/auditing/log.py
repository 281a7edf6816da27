"""Checking that no event of the audit log has been changed, added or deleted."""

from collections.abc import Generator, Iterable, Iterator
from itertools import groupby

from portal.erasure import erased_text_digests, is_erased
from portal.formatting import counted
from portal.log_hashes import Head
from portal.models import Event
from portal.models.chains import read_heads


def log_faults() -> Iterator[str]:
    """Follow every chain from its first event to its head, and describe each break."""
    heads = read_heads()
    try:
        erased = erased_text_digests()
    except (AttributeError, ValueError):
        erased = {}  # An erasure's own event is damaged, which the chain will show.
    lengths = {}
    events = Event.objects.order_by("chain", "position", "pk").iterator(chunk_size=5000)
    for number, chain in groupby(events, key=lambda event: event.chain):
        if head := heads.get(number):
            lengths[number] = yield from _link_faults(head, chain, erased)
        elif number not in heads:
            ids = [event.pk for event in chain]
            yield f"Audit log: {counted(len(ids), 'event')} in no chain, from event {ids[0]}."
    yield from _end_faults(heads, lengths)


def _link_faults(
    head: Head, chain: Iterable[Event], erased: dict[int, str]
) -> Generator[str, None, int]:
    """Describe each break in one chain, and return the last position that was found."""
    position, previous = 0, ""
    for event in chain:
        text = erased.get(event.pk, "") if is_erased(event) else head.text_digest(event)
        if event.position <= position:
            yield f"Audit log: event {event.pk} was added outside the portal."
            continue
        if missing := event.position - position - 1:
            yield f"Audit log: {counted(missing, 'event')} deleted before event {event.pk}."
        elif event.digest != head.link_digest(event, previous, text):
            yield f"Audit log: event {event.pk} was altered, or added outside the portal."
        position, previous = event.position, event.digest
    return position


def _end_faults(heads: dict[int, Head | None], found: dict[int, int]) -> Iterator[str]:
    """Compare each chain's length with the most that any head has recorded for it."""
    recorded: dict[int, int] = {}
    for head in filter(None, heads.values()):
        for number, length in (head.other_lengths | {head.number: head.length}).items():
            recorded[number] = max(length, recorded.get(number, 0))
    for number in sorted(recorded.keys() | heads.keys()):
        if number in heads and heads[number] is None:
            yield (
                f"Audit log: chain {number} cannot be checked. Either its head was altered, or "
                "the key that encrypted it is missing from PORTAL_ENCRYPTION_KEYS."
            )
        elif (missing := recorded[number] - found.get(number, 0)) > 0:
            yield f"Audit log: {counted(missing, 'event')} deleted from the end of chain {number}."
