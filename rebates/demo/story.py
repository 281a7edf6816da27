"""The demo's claims: one in every state, an adjustment, a paid run and a portfolio."""

import gzip
from dataclasses import replace
from datetime import date

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from portal.areas import AREAS
from portal.errors import Refused
from portal.files import store_file
from portal.models import User
from portal.tables.sources import Source
from rebates.claims import workflow
from rebates.claims.conversation import send_message
from rebates.claims.models import Claim
from rebates.demo import SAMPLES
from rebates.demo.accounts import ACCOUNTS
from rebates.demo.actions import HOME, SHOP, Claimant, approve, calculate, customers, with_labels
from rebates.demo.agent import seed_portfolio
from rebates.demo.alternatives import seed_alternatives
from rebates.metering.readers import read
from rebates.metering.saving import save_usage
from rebates.networks.lists import read_list
from rebates.networks.models import Network
from rebates.networks.registration import save_extract
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.operators.bank import verify_bank_account
from rebates.payments.downloads import take_bacs_file
from rebates.payments.runs import authorise_run, prepare_run
from rebates.payments.settlement import mark_paid, mark_sent
from rebates.payments.working_days import previous_working_day
from rebates.review import decisions
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import ONE_DAY, year_of
from tariffs.reference import load_estimates, load_reference


@transaction.atomic
def seed() -> None:
    """Add the demo's accounts and claims. Run again, it adds only any new year's estimates."""
    for area in AREAS:
        load_reference(area)
    if not User.objects.filter(email__endswith=settings.DEMO_EMAIL_ENDING).exists():
        if Claim.objects.exists():
            raise Refused(
                "This database already holds claims, and the demo's ledger entries could never "
                "be taken out. Unset DATABASE_URL, or name an empty PORTAL_DATA_DIR."
            )
        people = {account.key: account.create() for account in ACCOUNTS}
        estates = Claimant.register(people["operator"], "Example Estates Ltd")
        harbour = Claimant.register(people["port"], "Sample Harbour Company Ltd")
        _paid_and_adjusted(estates, people)
        _port_with_records(harbour, people["second"])
        _not_yet_approved(estates, harbour, people["reviewer"])
        seed_alternatives(
            owner=people["port"], reviewer=people["reviewer"], charging=people["charging"]
        )
        seed_portfolio(people["agent"])
    # These come last, so that all the money seeded above rests on real values.
    for area in AREAS:
        load_estimates(area, up_to_year=year_of(timezone.localdate()))
    for claim in Claim.objects.calculable():
        calculate(claim)


def _paid_and_adjusted(estates: Claimant, people: dict[str, User]) -> None:
    """Approve and pay two claims, then adjust one.

    Someone other than the approver loads the records, so that one reviewer is enough.
    """
    reviewer, loader = people["reviewer"], people["second"]
    flats = estates.submit(_sample(estates, "flats", "Example Court", 18, Boundary.LV))
    units = with_labels(customers(14, 20_000, 20, SHOP))
    park = estates.submit(
        estates.add_network("Placeholder Business Park", 14, "HV", units[:18]),
        request_date=date(2025, 6, 2),  # So that later years need confirming.
    )
    save_extract(reviewer=loader, supplies=listed_supplies(flats.network) + units)
    approve(flats, reviewer)
    approve(park, reviewer)
    for account in estates.operator.bank_accounts.all():
        verify_bank_account(account=account, verifier=people["finance"], how="Rang the operator")
    _pay(people["finance"], people["authoriser"])

    send_message(
        claim=park, author=estates.user, text="We left out two units, and have added them."
    )
    replace_list(network=park.network, user=estates.user, supplies=units)
    approve(park, reviewer)
    send_message(claim=park, author=reviewer, text="Thank you. We have revised your statement.")


def _pay(preparer: User, authoriser: User) -> None:
    """Take a run through the three days of the Bacs cycle, ending on the latest working day."""
    paid = previous_working_day(timezone.localdate() + ONE_DAY)
    processed = previous_working_day(paid)
    sent = previous_working_day(processed)
    run = prepare_run(preparer=preparer, areas=AREAS, processing_date=processed, today=sent)
    authorise_run(run=run, authoriser=authoriser, today=sent)
    take_bacs_file(run=run, user=preparer)
    mark_sent(run=run, user=preparer)
    mark_paid(run=run, user=preparer, paid_date=paid, today=paid)


def _port_with_records(harbour: Claimant, loader: User) -> None:
    port = _sample(harbour, "port", "Sample Port", 22, Boundary.HV)
    harbour.submit(port)
    save_extract(reviewer=loader, supplies=listed_supplies(port))
    readings = gzip.decompress((SAMPLES / "port" / "readings-D0036.txt.gz").read_bytes())
    source = Source.from_bytes("readings-D0036.txt", readings)
    save_usage(file=store_file(source.name, readings), contents=read(source), user=loader)


def _not_yet_approved(estates: Claimant, harbour: Claimant, reviewer: User) -> None:
    bare = [replace(home, tariff="") for home in with_labels(customers(12, 25_000, 24, HOME))]
    estates.submit(estates.add_network("Specimen House", 12, "LV", bare))  # It waits for records.

    draft = estates.add_network("Specimen Mews", 20, "LV", customers(20, 21_000, 9, HOME))
    workflow.start_claim(network=draft, user=estates.user)

    tower = estates.add_network("Sample Tower", 12, "LVS", customers(12, 22_000, 120, HOME))
    decisions.ask_for_more(
        claim=estates.submit(tower),
        reviewer=reviewer,
        question="Please send the connection agreement, so that we can check the boundary.",
    )
    marina = harbour.add_network("Sample Marina", 22, "LVS", customers(22, 23_000, 14, HOME))
    decisions.reject_claim(
        claim=harbour.submit(marina),
        reviewer=reviewer,
        reason="Our records show a meter at the boundary, so this network is not Fully Settled.",
    )
    yard = harbour.add_network("Sample Boatyard", 22, "LV", customers(22, 24_000, 4, SHOP))
    workflow.withdraw_claim(claim=harbour.submit(yard), user=harbour.user)


def _sample(claimant: Claimant, folder: str, name: str, area: int, boundary: Boundary) -> Network:
    listed = read_list(
        Source.from_path(SAMPLES / folder / "mpans.csv"), area=area, boundary=boundary
    )
    return claimant.add_network(name, area, boundary, with_labels(listed.supplies))
