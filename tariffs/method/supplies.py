"""What is known of a network's customers: who was supplied when, and what the DNO billed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from datetime import date
from decimal import Decimal
from operator import attrgetter

from tariffs.method.periods import Period

ALWAYS = Period(date.min, date.max)


@dataclass(frozen=True, slots=True)
class Supply:
    """An MPAN on one tariff and capacity for a period, whose open ends are those of `ALWAYS`.

    `tariff` is a name in the catalogue, or blank where each year's schedule gives it from `llfc`.
    Both are blank if nobody has said. MPANs that share a `site` are billed as one. `is_storage`
    marks a Storage Import tariff, for which `tariff` is the matching No Residual one.
    `is_energised` is None if nobody has said, which counts as energised. `label` ("Flat 17") and
    `use` ("home") are the operator's own words, and affect no figure.
    """

    mpan: str
    period: Period = ALWAYS
    tariff: str = ""
    llfc: str = ""
    capacity_kva: Decimal | None = None
    site: str = ""
    is_storage: bool = False
    is_energised: bool | None = None
    label: str = field(default="", compare=False)
    use: str = field(default="", compare=False)

    @property
    def is_de_energised(self) -> bool:
        return self.is_energised is False

    def during(self, period: Period) -> "Supply":
        """Return the same terms for other days. It is three times as quick as `replace`."""
        return self if period is self.period else Supply(self.mpan, period, *_terms_of(self))


_terms_of = attrgetter(*(each.name for each in fields(Supply)[2:]))


@dataclass(frozen=True, slots=True)
class Bill:
    """What the DNO says that it billed for an MPAN, which is authoritative (88F)."""

    mpan: str
    period: Period
    red_kwh: Decimal
    amber_kwh: Decimal
    green_kwh: Decimal
    pounds: Decimal


def by_mpan(supplies: Iterable[Supply]) -> dict[str, list[Supply]]:
    """Group supplies by MPAN, each in date order."""
    grouped = defaultdict(list)
    for supply in supplies:
        grouped[supply.mpan].append(supply)
    for own in grouped.values():
        if len(own) > 1:
            own.sort(key=lambda supply: supply.period)
    return dict(grouped)
