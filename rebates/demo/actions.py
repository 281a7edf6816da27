"""What an operator and a reviewer would do on the pages, done through the same services."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.utils import timezone

from portal.models import User
from rebates.claims import workflow
from rebates.claims.calculation.recalculation import calculate_claims
from rebates.claims.models import Claim, ClaimYear, Declaration
from rebates.demo.accounts import PASSWORD
from rebates.demo.diagram import single_line_diagram
from rebates.networks.evidence import add_evidence
from rebates.networks.models import Evidence, Network
from rebates.networks.mpans import invented_mpan
from rebates.networks.services import add_network
from rebates.networks.supplies import replace_list
from rebates.operators.bank import set_bank_account
from rebates.operators.models import Operator
from rebates.operators.registration import register_operator
from rebates.review import approval
from tariffs.method.catalogue import DOMESTIC
from tariffs.method.supplies import Supply

# The samples' request date, so that their rebates stay as documented when the calendar moves on.
REQUEST_DATE = date(2026, 12, 21)
HOME, SHOP = DOMESTIC, "Non-Domestic Aggregated Band 2"


@dataclass(frozen=True)
class Claimant:
    user: User
    operator: Operator

    @classmethod
    def register(cls, user: User, name: str) -> "Claimant":
        operator = register_operator(
            user=user,
            name=name,
            address="1 Example Road\nExampleton",
            postcode="EX1 2AB",
            contact_name="Site manager",
            contact_email=user.email,
        )
        give_bank_account(operator, user)
        return cls(user, operator)

    def add_network(
        self,
        name: str,
        area: int,
        boundary: str,
        supplies: Sequence[Supply],
        arrangement: str = Network.Arrangement.FULLY_SETTLED,
    ) -> Network:
        settled = arrangement == Network.Arrangement.FULLY_SETTLED
        network = add_network(
            operator=self.operator,
            user=self.user,
            name=name,
            address="2 Specimen Street\nExampleton",
            postcode=f"EX{area} 9ZZ",
            area=area,
            boundary=boundary,
            arrangement=arrangement,
            fully_settled_from=date(2019, 6, 1) if settled else None,
            wires_owner=Network.WiresOwner.OPERATOR,
            claimant_capacity=Network.ClaimantCapacity.OFFICER,
        )
        replace_list(network=network, user=self.user, supplies=supplies)
        return network

    def submit(self, network: Network, request_date: date = REQUEST_DATE) -> Claim:
        claim = workflow.start_claim(network=network, user=self.user)
        diagram = single_line_diagram(network.name)
        add_evidence(network=network, user=self.user, kind=Evidence.Kind.DIAGRAM, upload=diagram)
        workflow.declare(claim=claim, user=self.user, declarations=Declaration.values)
        today = min(request_date, timezone.localdate())
        workflow.submit_claim(claim=claim, user=self.user, today=today)
        calculate(claim)
        return claim


def give_bank_account(operator: Operator, user: User) -> None:
    set_bank_account(
        operator=operator,
        user=user,
        password=PASSWORD,
        account_name=operator.name,
        sort_code="000001",
        account_number=f"{operator.pk:08}",
    )


def customers(area: int, first_serial: int, count: int, tariff: str) -> list[Supply]:
    serials = range(first_serial, first_serial + count)
    return [Supply(invented_mpan(area, serial), tariff=tariff) for serial in serials]


def with_labels(supplies: Sequence[Supply]) -> list[Supply]:
    """Number the homes as flats, and the others as units."""
    labels: dict[str, str] = {}
    numbers = {"Flat": itertools.count(1), "Unit": itertools.count(1)}
    for supply in supplies:
        if supply.mpan not in labels:
            kind = "Flat" if supply.tariff == HOME else "Unit"
            labels[supply.mpan] = f"{kind} {next(numbers[kind])}"
    return [replace(supply, label=labels[supply.mpan]) for supply in supplies]


def calculate(claim: Claim) -> None:
    """Calculate the claim in this process, without waiting for the worker."""
    calculate_claims(claim_ids=[claim.pk])
    claim.refresh_from_db()


def approve(claim: Claim, reviewer: User) -> None:
    calculate(claim)
    today, ready = timezone.localdate(), list(claim.years.in_state(ClaimYear.State.READY))
    if claim.status == Claim.Status.SUBMITTED:
        seen = [row.current_id for row in ready]
        approval.approve_claim(
            claim=claim, approver=reviewer, seen=seen, checked=Declaration.values, today=today
        )
        return
    for row in ready:
        approval.approve_year(claim_year=row, approver=reviewer, seen=row.current_id, today=today)
