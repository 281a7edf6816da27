"""What an agent says of a block's network, first for all of them and then for each exception."""

from dataclasses import dataclass
from datetime import date
from typing import Self, TypedDict

from django.conf import settings

from rebates.networks.models import Network
from tariffs.method.periods import ONE_DAY

UNSURE = "unsure"
# The answers under which a block can earn a rebate, in words short enough for a table.
BOUNDARIES: dict[str, str] = {
    "LV": "LV network",
    "LVS": "LV substation",
    "HV": "HV network",
    UNSURE: "Not sure",
}
WIRES_OWNERS: dict[str, str] = {
    Network.WiresOwner.OPERATOR.value: "The client",
    Network.WiresOwner.ANOTHER.value: "Another private owner",
    Network.WiresOwner.UNSURE.value: "Not sure",
}


class NetworkDetails(TypedDict):
    wires_owner: str
    boundary: str
    is_boundary_unsure: bool
    fully_settled_from: date
    is_fully_settled_from_approximate: bool


@dataclass(frozen=True)
class BlockAnswers:
    """`boundary` may be UNSURE. With no date, it was Fully Settled before the scheme began."""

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
        """The same answers as a network stores them."""
        is_unsure = self.boundary == UNSURE
        return NetworkDetails(
            wires_owner=self.wires_owner,
            boundary=Network.Boundary.LV if is_unsure else self.boundary,
            is_boundary_unsure=is_unsure,
            fully_settled_from=self.fully_settled_from or settings.SCHEME_START - ONE_DAY,
            is_fully_settled_from_approximate=self.fully_settled_from is None,
        )
