"""What the home page says about all of a user's networks, in a fixed number of queries."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, TextChoices
from django.urls import reverse

from portal.formatting import counted
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.replies import open_questions_about_figures
from rebates.networks.models import Network
from rebates.networks.search import mpan_search, networks_listing
from rebates.operators.models import BankAccount, Operator
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import year_label

MAX_OF_A_KIND = 3


class Show(TextChoices):
    """Ways to narrow the list of networks."""

    ALL = "", "All networks"
    QUERIED = "queried", "More information needed"
    TO_CONFIRM = "confirm", "A year to confirm"
    HELD = "held", "Waiting for our records"
    DRAFT = "draft", "Draft"
    UNCLAIMED = "unclaimed", "Not claimed yet"
    SUBMITTED = "submitted", "In review"
    APPROVED = "approved", "Approved"


# What to ask for one network and for many, and why.
WORDS = {
    Show.QUERIED: (
        "Answer our question about",
        "Answer our questions about",
        "We cannot decide until you do.",
    ),
    Show.DRAFT: (
        "Finish your claim for",
        "Finish your claims for",
        "A claim is dated from the day you send it.",
    ),
    Show.UNCLAIMED: ("Start a claim for", "Start claims for", "You may be due a rebate."),
}


@dataclass(frozen=True)
class NextStep:
    text: str
    detail: str
    url: str


def with_latest_claim(networks: QuerySet[Network]) -> QuerySet[Network]:
    return networks.annotate(
        claim_pk=_of_latest_claim("pk"),
        claim_status=_of_latest_claim("status"),
        claim_reference=_of_latest_claim("reference"),
    )


def _of_latest_claim(field: str) -> Subquery:
    """Select a field of each network's latest claim, which is its live one if it has one."""
    return Subquery(Claim.objects.filter(network=OuterRef("pk")).order_by("-pk").values(field)[:1])


def narrowed(networks: QuerySet[Network], show: str) -> QuerySet[Network]:
    claims = Claim.objects.filter(network=OuterRef("pk"))
    years = ClaimYear.objects.filter(claim__network=OuterRef("pk"))
    match show:
        case Show.ALL:
            return networks
        case Show.TO_CONFIRM:
            return networks.filter(Exists(years.to_confirm()))
        case Show.HELD:
            return networks.filter(
                Exists(claims.calculable().filter(years__shown__held_mpans__gt=0))
            )
        case Show.UNCLAIMED:
            return _eligible(networks).filter(~Exists(claims))
        case Show.QUERIED:
            asked = open_questions_about_figures().values("claim__network")
            return networks.filter(Q(Exists(claims.filter(status=show))) | Q(pk__in=asked))
        case _:
            return _eligible(networks).filter(Exists(claims.filter(status=show)))


def _eligible(networks: QuerySet[Network]) -> QuerySet[Network]:
    return networks.filter(
        arrangement=Network.Arrangement.FULLY_SETTLED, boundary__in=Boundary
    ).exclude(wires_owner=Network.WiresOwner.DISTRIBUTOR)


def matching(networks: QuerySet[Network], text: str) -> QuerySet[Network]:
    """Those whose name, address, postcode, claim reference or an MPAN has `text`."""
    packed = text.replace(" ", "")
    found = (
        Q(name__icontains=text)
        | Q(address__icontains=text)
        | Q(postcode__icontains=text)
        | Q(postcode__iexact=f"{packed[:-3]} {packed[-3:]}")
        | Exists(Claim.objects.filter(network=OuterRef("pk"), reference__icontains=packed))
    )
    return networks.filter(found | networks_listing(mpan_search(text)))


class _Unfinished(NamedTuple):
    """A network that waits for its operator. `agent` started the `portfolio` that it is in."""

    pk: int
    name: str
    claim: int | None
    status: str | None
    operator: int = 0
    portfolio: int | None = None
    agent: int | None = None


def next_steps(
    operators: QuerySet[Operator], networks: QuerySet[Network], agent_id: int | None = None
) -> Iterator[NextStep]:
    """Yield the most pressing first. Many of a kind make one step, as does an agent's portfolio."""
    by_status = defaultdict(list)
    for row in _unfinished(networks):
        by_status[row.status or Show.UNCLAIMED].append(row)
    batched = {row for row in by_status[Show.DRAFT] if agent_id and row.agent == agent_id}

    yield from _claim_steps(by_status[Show.QUERIED], Show.QUERIED)
    yield from _confirmations(networks)
    for portfolio, count in sorted(Counter(row.portfolio or 0 for row in batched).items()):
        text = f"Finish your portfolio's {counted(count, 'draft claim')}"
        yield NextStep(text, WORDS[Show.DRAFT][2], reverse("portfolios:detail", args=[portfolio]))
    yield from _bank_steps(operators, asked_elsewhere={row.operator for row in batched})
    yield from _claim_steps([r for r in by_status[Show.DRAFT] if r not in batched], Show.DRAFT)
    yield from _claim_steps(by_status[Show.UNCLAIMED], Show.UNCLAIMED)


def _unfinished(networks: QuerySet[Network]) -> Iterator[_Unfinished]:
    is_open = Q(claims=None) | Q(claims__status__in=[Claim.Status.DRAFT, Claim.Status.QUERIED])
    rows = (
        _eligible(networks)
        .filter(is_open)
        .values_list(
            "pk",
            "name",
            "claims",
            "claims__status",
            "operator",
            "claims__block__portfolio",
            "claims__block__portfolio__agent",
        )
    )
    yield from map(_Unfinished._make, rows)
    asked = open_questions_about_figures().filter(claim__network__in=networks).order_by("claim")
    questions = asked.values_list("claim__network", "claim__network__name", "claim")
    for pk, name, claim in questions.distinct():
        yield _Unfinished(pk, name, claim, Show.QUERIED)


def _claim_steps(rows: Sequence[_Unfinished], show: Show) -> Iterator[NextStep]:
    for_one, for_many, detail = WORDS[show]
    if len(rows) > MAX_OF_A_KIND:
        url = f"{reverse('home')}?show={show}#networks"
        yield NextStep(f"{for_many} {counted(len(rows), 'network')}", detail, url)
        return
    for row in rows:
        url = reverse(
            "claims:detail" if row.claim else "networks:detail", args=[row.claim or row.pk]
        )
        yield NextStep(f"{for_one} {row.name}", detail, url)


def _bank_steps(operators: QuerySet[Operator], asked_elsewhere: set[int]) -> Iterator[NextStep]:
    accounts = BankAccount.objects.filter(operator=OuterRef("pk"), replaced_at=None)
    lacking = operators.filter(~Exists(accounts)).values_list("pk", "name")
    for pk, name in [row for row in lacking if row[0] not in asked_elsewhere][:MAX_OF_A_KIND]:
        url = reverse("operators:bank", args=[pk])
        yield NextStep(f"Give bank details for {name}", "We cannot pay without them.", url)


def _confirmations(networks: QuerySet[Network]) -> Iterator[NextStep]:
    due = ClaimYear.objects.to_confirm().filter(claim__network__in=networks)
    rows = list(due.values_list("pk", "year", "claim__network__name"))
    detail = "The rebate waits until you do."
    if len(rows) > MAX_OF_A_KIND:
        text = f"Confirm {counted(len(rows), 'year')} across your networks"
        yield NextStep(text, detail, reverse("claims:confirm_several"))
        return
    for pk, year, name in rows:
        url = reverse("claims:confirm", args=[pk])
        yield NextStep(f"Confirm {year_label(year)} for {name}", detail, url)
