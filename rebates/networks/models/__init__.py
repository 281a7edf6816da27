from rebates.networks.models.elections import LdnoElection
from rebates.networks.models.evidence import Evidence, EvidenceQuerySet
from rebates.networks.models.networks import DatedRow, Network, NetworkQuerySet
from rebates.networks.models.supplies import (
    ListedSupply,
    ListedSupplyQuerySet,
    RegisteredSupply,
    SupplyRow,
)

__all__ = [
    "DatedRow",
    "Evidence",
    "EvidenceQuerySet",
    "LdnoElection",
    "ListedSupply",
    "ListedSupplyQuerySet",
    "Network",
    "NetworkQuerySet",
    "RegisteredSupply",
    "SupplyRow",
]
