"""Everything that a year's rebate rests on, as one value that can be stored and replayed."""

from dataclasses import dataclass, field
from functools import cached_property

import msgspec

from portal.hashing import sha256_of
from rebates.metering.stored import meters_from
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import Period
from tariffs.method.rebate import supplies_within, waiting_year, year_rebate
from tariffs.method.supplies import Bill, Supply
from tariffs.method.working import YearRebate
from tariffs.models import ValueSet


@dataclass(frozen=True)
class Inputs:
    """Stored with each calculation, so a field added here needs a default."""

    year: int
    boundary: Boundary
    days: tuple[Period, ...]
    supplies: tuple[Supply, ...]
    waiting_reason: str = ""
    value_set_id: int | None = None
    bills: tuple[Bill, ...] = ()
    reading_blocks: dict[str, tuple[int, ...]] = field(default_factory=dict)

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()

    @cached_property
    def fingerprint(self) -> str:
        return sha256_of(self.to_json())

    def calculate(self, value_set: ValueSet | None) -> YearRebate:
        if value_set is None:
            return waiting_year(self.year, self.supplies, self.waiting_reason)
        return year_rebate(
            self.supplies,
            values=value_set.values,
            boundary=self.boundary,
            meters=meters_from(self.reading_blocks, self.year),
            bills=self.bills,
        )

    def changes_since(self, earlier: "Inputs") -> list[str]:
        """Why a recalculation differs, for its reviewer and its statement."""
        shared = [days for a in self.days for b in earlier.days if (days := a.overlap(b))]
        now, before = (set(supplies_within(i.supplies, shared)) for i in (self, earlier))
        both = {supply.mpan for supply in now} & {supply.mpan for supply in before}
        priced = self.value_set_id is not None and earlier.value_set_id is not None
        causes = {
            "The days claimed have changed": self.days != earlier.days,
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
