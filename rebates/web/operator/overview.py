"""What the home page says about all of a user's networks, in a fixed number of queries."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, TextChoices
from django.urls import reverse

from portal.formatting import counted
from rebates.claims.models import Claim, ClaimYear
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
    HELD = "held", "Customers held for data"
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
    Show.HELD: ("Fill gaps in the data for", "Fill gaps in the data for", "Some rebates are held."),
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
                Exists(claims.calculable().filter(years__current__held_mpans__gt=0))
            )
        case Show.UNCLAIMED:
            return _eligible(networks).filter(~Exists(claims))
        case _:
            return _eligible(networks).filter(Exists(claims.filter(status=show)))


def _eligible(networks: QuerySet[Network]) -> QuerySet[Network]:
    return networks.filter(arrangement=Network.Arrangement.FULLY_SETTLED, boundary__in=Boundary)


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


def next_steps(operators: QuerySet[Operator], networks: QuerySet[Network]) -> Iterator[NextStep]:
    """The most pressing first. Many of one kind become a single step."""
    yield from _claim_steps(networks, Show.QUERIED)
    yield from _confirmations(networks)
    accounts = BankAccount.objects.filter(operator=OuterRef("pk"), replaced_at=None)
    for operator in operators.filter(~Exists(accounts))[:MAX_OF_A_KIND]:
        url = reverse("operators:bank", args=[operator.pk])
        yield NextStep(f"Give bank details for {operator}", "We cannot pay without them.", url)
    for show in (Show.DRAFT, Show.HELD, Show.UNCLAIMED):
        yield from _claim_steps(networks, show)


def _claim_steps(networks: QuerySet[Network], show: Show) -> Iterator[NextStep]:
    for_one, for_many, detail = WORDS[show]
    found = narrowed(networks, show).annotate(claim_pk=_of_latest_claim("pk"))
    rows = list(found.values_list("pk", "name", "claim_pk"))
    if len(rows) > MAX_OF_A_KIND:
        url = f"{reverse('home')}?show={show}#networks"
        yield NextStep(f"{for_many} {counted(len(rows), 'network')}", detail, url)
        return
    for pk, name, claim_pk in rows:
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
