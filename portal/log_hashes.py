"""The keyed hashes that link each event of the audit log to the one before.

These formats are stored, so they must not change.
"""

import hmac
import json
import secrets
from datetime import UTC
from decimal import Decimal
from typing import TYPE_CHECKING

import msgspec
from django.core.serializers.json import DjangoJSONEncoder

if TYPE_CHECKING:
    from portal.models import Event


class Head(msgspec.Struct):
    """The end of one chain of events, and the chain's own key.

    `other_lengths` are the other chains as this one last saw them, so that none can be removed
    whole.
    """

    number: int
    key: str = msgspec.field(default_factory=lambda: secrets.token_hex(32))
    length: int = 0
    digest: str = ""
    other_lengths: dict[int, int] = {}

    @classmethod
    def from_json(cls, text: str) -> "Head":
        return msgspec.json.decode(text, type=cls)

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()

    def append(self, event: "Event") -> None:
        """Give `event` the next place in the chain, and its digest."""
        self.length += 1
        event.chain, event.position = self.number, self.length
        event.digest = self.digest = self.link_digest(event, self.digest, self.text_digest(event))

    def link_digest(self, event: "Event", previous: str, text_digest: str) -> str:
        """Hash the event's place, who did what and when, and the digest before it."""
        return self._hash(
            previous,
            event.chain,
            event.position,
            event.at.astimezone(UTC).isoformat(timespec="microseconds"),
            event.actor_id,
            event.subject_type,
            event.subject_id,
            event.area,
            event.action,
            event.staff_only,
            text_digest,
        )

    def text_digest(self, event: "Event") -> str:
        """Hash the summary and details apart, so that they can be erased and the chain hold."""
        stored = json.dumps(event.details, cls=DjangoJSONEncoder)
        return self._hash(str(event.summary), json.loads(stored, parse_float=_plain_number))

    def _hash(self, *parts: object) -> str:
        message = json.dumps(parts, sort_keys=True).encode()
        return hmac.digest(bytes.fromhex(self.key), message, "sha256").hex()


def _plain_number(text: str) -> int | float:
    """Read a number in the same way before and after PostgreSQL has rewritten 1e+20 or -0.0."""
    number = Decimal(text)
    return int(number) if number == number.to_integral_value() else float(number)
