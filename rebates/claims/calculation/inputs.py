"""Everything that a year's rebate rests on, as one value that can be stored and replayed."""

from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

import msgspec

from portal.hashing import sha256_of
from rebates.metering.stored import meters_from
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import Period
from tariffs.method.rebate import supplies_within, waiting_year, year_rebate
from tariffs.method.supplies import Bill, Supply
from tariffs.method.version import METHOD_VERSION
from tariffs.method.working import YearRebate
from tariffs.models import ValueSet

DAYS_CHANGED = "The days claimed have changed"
# The first release stored these even at their defaults, so its fingerprints include them.
ALWAYS_STORED = {
    "Inputs": {"waiting_reason", "value_set_id", "bills", "reading_blocks"},
    "Supply": {"period", "tariff", "llfc", "capacity_kva", "site", "is_storage"},
}
PLAIN = {str, bool, type(None), Decimal, Period}  # Nothing inside these is ever left out.


@dataclass(frozen=True)
class Inputs:
    """What one year is calculated from, as it is stored with the calculation.

    A new field needs a default, at which it is left out, so that it changes no fingerprint.
    `displacing_blocks` are the DNO's `reading_blocks` for MPANs that have the operator's too.
    """

    year: int
    boundary: Boundary
    days: tuple[Period, ...]
    supplies: tuple[Supply, ...]
    waiting_reason: str = ""
    value_set_id: int | None = None
    bills: tuple[Bill, ...] = ()
    reading_blocks: dict[str, tuple[int, ...]] = field(default_factory=dict)
    displacing_blocks: tuple[int, ...] = ()

    def to_json(self) -> str:
        return self._json

    @cached_property
    def _json(self) -> str:
        return msgspec.json.encode(_as_stored(self)).decode()

    @cached_property
    def fingerprint(self) -> str:
        return sha256_of(self.to_json())

    def calculate(self, value_set: ValueSet | None, version: int = METHOD_VERSION) -> YearRebate:
        if value_set is None:
            return waiting_year(self.year, self.supplies, self.waiting_reason)
        return year_rebate(
            self.supplies,
            values=value_set.values,
            boundary=self.boundary,
            meters=meters_from(self.reading_blocks, self.year, set(self.displacing_blocks)),
            bills=self.bills,
            version=version,
        )

    def changes_since(self, earlier: "Inputs") -> list[str]:
        """Say which inputs differ, for a recalculation's reviewer and its statement."""
        shared = [days for a in self.days for b in earlier.days if (days := a.overlap(b))]
        now, before = (set(supplies_within(i.supplies, shared)) for i in (self, earlier))
        both = {supply.mpan for supply in now} & {supply.mpan for supply in before}
        priced = self.value_set_id is not None and earlier.value_set_id is not None
        causes = {
            DAYS_CHANGED: self.days != earlier.days,
            "The MPAN list has changed": now != before,
            "The boundary has changed": self.boundary != earlier.boundary,
            "There is a new version of the year's values": (
                priced and self.value_set_id != earlier.value_set_id
            ),
            "The half-hourly readings have changed": any(
                self.reading_blocks.get(mpan) != earlier.reading_blocks.get(mpan) for mpan in both
            ),
            "The DNO's billed amounts have changed": any(
                bill.mpan in both for bill in set(self.bills) ^ set(earlier.bills)
            ),
        }
        return [cause for cause, applies in causes.items() if applies]


def _as_stored(value: Any) -> Any:
    """Leave out each field that is at its default, so that adding one changes no fingerprint."""
    if type(value) is tuple:
        return [_as_stored(item) for item in value]
    kind: type = type(value)
    if (stored := _stored_fields(kind)) is None:
        return value
    return {
        name: own if type(own) in PLAIN else _as_stored(own)
        for name, default in stored
        if (own := getattr(value, name)) != default
    }


@cache
def _stored_fields(kind: type) -> list[tuple[str, Any]] | None:
    """List a dataclass's fields, each with the value at which it is left out.

    A field that is ignored in comparisons, such as a label, affects no figure and is never stored.
    """
    if not is_dataclass(kind):
        return None
    always = ALWAYS_STORED.get(kind.__name__, set())
    stored = []
    for each in fields(kind):
        default = each.default if each.default_factory is MISSING else each.default_factory()
        if each.compare:
            stored.append((each.name, MISSING if each.name in always else default))
    return stored
