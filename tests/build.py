"""Test data, made through the real services."""

import csv
import itertools
from datetime import date, datetime
from decimal import Decimal

from allauth.account.models import EmailAddress
from django.core.files.base import ContentFile
from django.utils import timezone

from portal.areas import AREAS
from portal.jobs import run_due_jobs
from portal.models import Grant, Job, Role, User
from rebates.claims import workflow
from rebates.claims.models import ClaimYear, Declaration
from rebates.demo import SAMPLES
from rebates.networks.evidence import add_evidence
from rebates.networks.mpans import invented_mpan
from rebates.networks.services import add_network
from rebates.networks.supplies import replace_list
from rebates.operators.bank import set_bank_account, verify_bank_account
from rebates.operators.registration import register_operator
from rebates.review import approval
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply
from tariffs.reference import load_reference

PASSWORD = "a long test password"
PDF = b"%PDF-1.4\n1 0 obj<</Type/Catalog>>endobj\ntrailer<</Root 1 0 R>>\n%%EOF\n"
# METHOD's worked example: a Domestic Aggregated customer in area 22 behind an HV boundary, 2022/23.
HOME_REBATE = Decimal("42.44")
_serial = itertools.count(1)


def work():
    """Do what the worker would, and fail if a job does."""
    run_due_jobs()
    assert not list(Job.objects.exclude(error="").values_list("error", flat=True))


def user(**fields):
    email = fields.pop("email", f"user{next(_serial)}@example.com")
    person = User.objects.create_user(email, PASSWORD, **fields)
    EmailAddress.objects.create(user=person, email=email, primary=True, verified=True)
    return person


def staff(*roles, areas=AREAS):
    person = user(is_staff=True)
    Grant.objects.bulk_create(Grant(user=person, role=r, area=a) for r in roles for a in areas)
    return person


def operator(owner=None, **details):
    """An operator with a bank account that is not yet verified."""
    owner = owner or user()
    defaults = {
        "name": f"Example Estates {next(_serial)} Ltd",
        "address": "1 Example Road\nExampleton",
        "postcode": "EX1 1AA",
        "contact_name": "Site manager",
        "contact_email": owner.email,
    }
    registered = register_operator(user=owner, **defaults | details)
    set_bank_account(
        operator=registered,
        user=owner,
        password=PASSWORD,
        account_name="Example Estates",
        sort_code="000001",
        account_number="00000011",
    )
    return registered


def owner(of):
    """The first user of an operator, or of a network's or a claim's."""
    of = getattr(of, "network", of)
    return getattr(of, "operator", of).memberships.earliest("pk").user


def verify_bank(of):
    verify_bank_account(account=of.bank_account, verifier=staff(Role.FINANCE), how="Rang them")


def homes(count=1, area=22, **fields):
    mpans = (invented_mpan(area, 100_000 + next(_serial)) for _ in range(count))
    return [Supply(mpan, **{"tariff": "Domestic Aggregated"} | fields) for mpan in mpans]


def sample_supplies(name):
    def day(text):
        return datetime.strptime(text, "%d/%m/%Y").date() if text else date.max  # noqa: DTZ007

    rows = list(csv.reader((SAMPLES / name / "mpans.csv").read_text().splitlines()))[1:]
    return [
        Supply(mpan, Period(day(first), day(last)), tariff, "", Decimal(kva) if kva else None)
        for mpan, tariff, first, last, kva in rows
    ]


def network(run_by=None, supplies=None, **details):
    """In area 22 behind an HV boundary, with one home, unless told otherwise."""
    run_by = run_by or operator()
    defaults = {
        "name": f"Example Wharf {next(_serial)}",
        "address": "2 Example Quay\nExampleton",
        "postcode": "EX2 2BB",
        "area": 22,
        "boundary": "HV",
        "arrangement": "fully_settled",
        "fully_settled_from": date(2019, 6, 1),
    }
    added = add_network(operator=run_by, user=owner(run_by), **defaults | details)
    load_reference(added.area)
    supplies = homes(area=added.area) if supplies is None else supplies
    replace_list(network=added, user=owner(run_by), supplies=supplies)
    return added


def draft_claim(on=None, **network_details):
    """A draft with every task done."""
    on = on or network(**network_details)
    claim = workflow.start_claim(network=on, user=owner(on))
    add_evidence(network=on, user=owner(on), kind="diagram", upload=ContentFile(PDF, "plan.pdf"))
    workflow.declare(claim=claim, user=owner(on), declarations=Declaration.values)
    return claim


def submitted_claim(on=None, **network_details):
    """Submitted and calculated."""
    claim = draft_claim(on, **network_details)
    workflow.submit_claim(claim=claim, user=owner(claim), today=timezone.localdate())
    work()
    claim.refresh_from_db()
    return claim


def ready(claim):
    return list(claim.years.in_state(ClaimYear.State.READY))


def approve(claim, approver=None):
    """Approve a submitted claim, or a standing claim's ready years. `work()` writes the PDFs."""
    approver, today = approver or staff(Role.REVIEWER), timezone.localdate()
    claim.refresh_from_db()
    if claim.status == "approved":
        return [
            approval.approve_year(
                claim_year=row, approver=approver, seen=row.current_id, today=today
            )
            for row in ready(claim)
        ]
    seen = [row.current_id for row in ready(claim)]
    return approval.approve_claim(
        claim=claim, approver=approver, seen=seen, checked=Declaration.values, today=today
    )


def approved_claim(on=None, **network_details):
    claim = submitted_claim(on, **network_details)
    approve(claim)
    return claim
