"""What the home page says about all of a user's networks, in a fixed number of queries."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery, TextChoices
from django.urls import reverse

from portal.formatting import counted
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.replies import open_questions_about_figures
from rebates.networks.models import Network
from rebates.networks.search import mpan_search, networks_listing
from rebates.operators.models import BankAccount, Operator
from rebates.portfolios.models import Block, Portfolio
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
    """A network's live claim, if it has one, is always its latest."""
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


def next_steps(
    operators: QuerySet[Operator],
    networks: QuerySet[Network],
    portfolios: QuerySet[Portfolio] | None = None,
) -> Iterator[NextStep]:
    """Yield the most pressing first. Many of one kind become one step, as do a portfolio's."""
    yield from _claim_steps(networks, Show.QUERIED)
    yield from _confirmations(networks)
    unsent = [] if portfolios is None else _with_drafts(portfolios)
    for portfolio, drafts in unsent[:MAX_OF_A_KIND]:
        text = f"Finish your portfolio's {counted(drafts, 'draft claim')}"
        yield NextStep(text, WORDS[Show.DRAFT][2], reverse("portfolios:detail", args=[portfolio]))
    if in_hand := [portfolio for portfolio, _ in unsent[:MAX_OF_A_KIND]]:
        blocks = Block.objects.filter(portfolio__in=in_hand, claim__status=Claim.Status.DRAFT)
        networks = networks.exclude(pk__in=blocks.values("claim__network"))
        operators = operators.exclude(pk__in=blocks.values("claim__network__operator"))
    accounts = BankAccount.objects.filter(operator=OuterRef("pk"), replaced_at=None)
    for operator in operators.filter(~Exists(accounts))[:MAX_OF_A_KIND]:
        url = reverse("operators:bank", args=[operator.pk])
        yield NextStep(f"Give bank details for {operator}", "We cannot pay without them.", url)
    for show in (Show.DRAFT, Show.UNCLAIMED):
        yield from _claim_steps(networks, show)


def _with_drafts(portfolios: QuerySet[Portfolio]) -> list[tuple[int, int]]:
    """Return the id of each portfolio that has drafts, and how many."""
    drafts = portfolios.filter(blocks__claim__status=Claim.Status.DRAFT)
    return list(drafts.order_by("-pk").values_list("pk").annotate(Count("blocks")))


def _claim_steps(networks: QuerySet[Network], show: Show) -> Iterator[NextStep]:
    for_one, for_many, detail = WORDS[show]
    found = list(narrowed(networks, show).values_list("pk", flat=True))
    if len(found) > MAX_OF_A_KIND:
        url = f"{reverse('home')}?show={show}#networks"
        yield NextStep(f"{for_many} {counted(len(found), 'network')}", detail, url)
    elif found:
        few = networks.filter(pk__in=found).annotate(claim_pk=_of_latest_claim("pk"))
        for pk, name, claim_pk in few.values_list("pk", "name", "claim_pk"):
            route = "claims:detail" if claim_pk else "networks:detail"
            yield NextStep(f"{for_one} {name}", detail, reverse(route, args=[claim_pk or pk]))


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
