"""What each of a portfolio's drafts still needs."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from django.conf import settings
from django.db.models import Count, Prefetch

from portal.models import User
from rebates.claims.models import Claim
from rebates.networks.models import Evidence, ListedSupply
from rebates.operators.access import with_bank_permission
from rebates.operators.models import BankAccount, Operator
from rebates.portfolios.models import Client, Portfolio


@dataclass(frozen=True)
class ClientProgress:
    client: Client
    has_bank_account: bool
    may_give_bank_account: bool

    @property
    def operator(self) -> Operator:
        return self.client.operator

    @property
    def has_authority(self) -> bool:
        return self.client.authority_given_at is not None


@dataclass(frozen=True)
class BlockProgress:
    claim: Claim
    client: ClientProgress
    mpan_count: int
    evidence: list[Evidence]

    @property
    def is_draft(self) -> bool:
        return self.claim.status == Claim.Status.DRAFT

    @property
    def has_evidence(self) -> bool:
        """Say whether it has a document other than a letter of authority."""
        return any(document.kind != Evidence.Kind.AUTHORITY for document in self.evidence)

    @property
    def needs(self) -> list[str]:
        """Return what stops a draft from being sent."""
        has = {
            "MPANs": self.mpan_count > 0,
            "evidence": self.has_evidence,
            "your authority to act": self.client.has_authority,
            "the client's bank details": self.client.has_bank_account,
        }
        return [thing for thing, is_given in has.items() if not is_given]


def mpan_counts(network_ids: Iterable[int]) -> Counter[int]:
    """Count the MPANs on each network's list, in one query."""
    rows = ListedSupply.objects.filter(network__in=set(network_ids)).order_by()
    return Counter(dict(rows.values_list("network").annotate(Count("mpan", distinct=True))))


class Progress:
    """A portfolio's blocks and clients, less the clients for which `user` no longer acts."""

    def __init__(self, portfolio: Portfolio, user: User) -> None:
        self.portfolio, self.user = portfolio, user
        self.operators = Operator.objects.acted_for_by(user)

    @cached_property
    def blocks(self) -> list[BlockProgress]:
        claims = (
            self.portfolio.claims.filter(network__operator__in=self.operators)
            .select_related("network__operator")
            .prefetch_related(
                Prefetch("network__evidence", Evidence.objects.select_related("file"))
            )
            .order_by("network_id")
        )
        clients, counts = self._clients(), mpan_counts(claim.network_id for claim in claims)
        return [
            BlockProgress(
                claim,
                clients[claim.network.operator_id],
                counts[claim.network_id],
                list(claim.network.evidence.all()),
            )
            for claim in claims
        ]

    @property
    def drafts(self) -> list[BlockProgress]:
        return [block for block in self.blocks if block.is_draft]

    @property
    def in_review(self) -> list[BlockProgress]:
        return [block for block in self.blocks if block.claim.status == Claim.Status.SUBMITTED]

    @property
    def ready(self) -> list[BlockProgress]:
        return [block for block in self.drafts if not block.needs]

    @property
    def unready(self) -> list[BlockProgress]:
        return [block for block in self.drafts if block.needs]

    @property
    def shortened(self) -> list[BlockProgress]:
        """Return the drafts that were not Fully Settled until after the scheme began."""
        since = ((block, block.claim.network.fully_settled_from) for block in self.drafts)
        return [block for block, day in since if day and day > settings.SCHEME_START]

    @property
    def without_evidence(self) -> list[BlockProgress]:
        return [block for block in self.drafts if not block.has_evidence]

    @property
    def clients(self) -> list[ClientProgress]:
        """Return the clients that still have a block."""
        return list({block.client.client.pk: block.client for block in self.blocks}.values())

    @property
    def without_authority(self) -> list[ClientProgress]:
        return [client for client in self.clients if not client.has_authority]

    @property
    def without_bank_account(self) -> list[ClientProgress]:
        return [client for client in self.clients if not client.has_bank_account]

    def _clients(self) -> dict[int, ClientProgress]:
        accounts = BankAccount.objects.filter(operator__in=self.operators, replaced_at=None)
        with_accounts = set(accounts.values_list("operator", flat=True))
        allowed = set(with_bank_permission(self.user).values_list("pk", flat=True))
        clients = {
            each.operator_id: each for each in self.portfolio.clients.select_related("operator")
        }
        return {
            pk: ClientProgress(client, pk in with_accounts, pk in allowed)
            for pk, client in clients.items()
        }
