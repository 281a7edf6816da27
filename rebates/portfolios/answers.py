"""What an agent says of a block's network, first for all of them and then for each exception."""

from dataclasses import dataclass
from datetime import date
from typing import Self, TypedDict

from django.conf import settings
from django.db.models import TextChoices

from rebates.networks.models import Network
from tariffs.method.periods import ONE_DAY


class BlockBoundary(TextChoices):
    """The boundaries behind which a block can earn a rebate, in words short enough for a table."""

    LV = "LV", "LV network"
    LVS = "LVS", "LV substation"
    HV = "HV", "HV network"
    UNSURE = "unsure", "Not sure"


class BlockWiresOwner(TextChoices):
    """The owners with which a block can earn a rebate, as an agent would put them."""

    OPERATOR = "operator", "The client"
    ANOTHER = "another", "Another private owner"
    UNSURE = "unsure", "Not sure"


UNSURE = BlockBoundary.UNSURE.value


class NetworkDetails(TypedDict):
    wires_owner: str
    boundary: str
    is_boundary_unsure: bool
    fully_settled_from: date
    is_fully_settled_from_approximate: bool


@dataclass(frozen=True)
class BlockAnswers:
    """One block's answers. With no date, it was Fully Settled before the scheme began."""

    wires_owner: str
    boundary: str
    fully_settled_from: date | None = None

    @classmethod
    def of(cls, network: Network) -> Self:
        return cls(
            network.wires_owner,
            UNSURE if network.is_boundary_unsure else network.boundary,
            None if network.is_fully_settled_from_approximate else network.fully_settled_from,
        )

    def details(self) -> NetworkDetails:
        """Return the same answers as a network stores them."""
        is_unsure = self.boundary == UNSURE
        return NetworkDetails(
            wires_owner=self.wires_owner,
            boundary=Network.Boundary.LV if is_unsure else self.boundary,
            is_boundary_unsure=is_unsure,
            fully_settled_from=self.fully_settled_from or settings.SCHEME_START - ONE_DAY,
            is_fully_settled_from_approximate=self.fully_settled_from is None,
        )
