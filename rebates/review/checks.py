"""The automatic checks on a claim, and what a reviewer should do about each."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum

from django.conf import settings

from rebates.claims.models import Claim
from rebates.review import findings
from rebates.review.findings import Facts, Finding
from tariffs.method.working import Note


class Weight(IntEnum):
    """How much a finding matters, most first."""

    STOPS_APPROVAL = 1
    LOOK_FIRST = 2
    FOR_INFORMATION = 3

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Check:
    """`problem` heads its findings, and `all_clear` is said when there are none."""

    slug: str
    find: Callable[[Facts], Iterable[Finding]]
    weight: Weight
    problem: str
    advice: str
    all_clear: str


def checks() -> list[Check]:
    return [
        Check(
            "approved-elsewhere",
            findings.already_approved,
            Weight.STOPS_APPROVAL,
            "Days already approved under another claim",
            "One of the two MPAN lists must be corrected. If the other claim is wrong, approve its "
            "reduction first. Do not tell this operator who the other is.",
            "No day is already approved under another claim",
        ),
        Check(
            "other-lists",
            findings.on_other_lists,
            Weight.LOOK_FIRST,
            "MPANs that another claim also lists",
            "Only one claim can be paid for each day. Find out which network supplies them.",
            "No other claim lists these MPANs for the same days",
        ),
        Check(
            "extract",
            findings.extract_differences,
            Weight.LOOK_FIRST,
            "Differences from our registration extract",
            "Where the extract has an MPAN, the figures use the extract's details.",
            "Nothing differs from our registration extract",
        ),
        Check(
            "boundary",
            findings.cannot_be_hosted,
            Weight.LOOK_FIRST,
            "Tariffs that the boundary cannot host",
            "A customer cannot be connected above the boundary, so the tariff or the boundary is "
            "wrong. These customers are held.",
            "The boundary can host every tariff",
        ),
        Check(
            "held",
            findings.held,
            Weight.LOOK_FIRST,
            "Gaps in the data",
            "These customers are held. You can approve the rest now, and they follow as an "
            "adjustment when their data arrives.",
            "No customer is held for gaps in its data",
        ),
        Check(
            "unmetered",
            findings.noted(Note.UNMETERED),
            Weight.LOOK_FIRST,
            "Unmetered Supplies",
            "These earn nothing. Fully Settled needs a meter for every customer, so check that the "
            "network still qualifies.",
            "There are no Unmetered Supplies",
        ),
        Check(
            "capacity",
            findings.noted(Note.FROM_CAPACITY),
            Weight.LOOK_FIRST,
            "Rebates that come mostly from capacity",
            f"{Note.FROM_CAPACITY.text} Check the agreed capacities.",
            "No rebate comes mostly from capacity charges",
        ),
        Check(
            "idle-capacity",
            findings.idle_capacity,
            Weight.LOOK_FIRST,
            "Agreed capacities far above the customer's use",
            "A larger capacity gives a larger rebate. Check each against our own records.",
            "No agreed capacity is far above the customer's use",
        ),
        Check(
            "storage",
            findings.uncertified_storage,
            Weight.LOOK_FIRST,
            "Storage Import tariffs with no certificate",
            "A Storage Import tariff needs a certificate that the site only stores electricity.",
            "No Storage Import tariff lacks a certificate",
        ),
        Check(
            "ldno",
            findings.elections,
            Weight.FOR_INFORMATION,
            "The operator elected to be charged as a licensed distributor",
            "The figures leave out the days of an LDNO election.",
            "There is no LDNO election",
        ),
        Check(
            "illustrative",
            findings.illustrative,
            Weight.FOR_INFORMATION if settings.DEMO else Weight.STOPS_APPROVAL,
            "Years that use illustrative values",
            "Only the demo can approve these. Publishing the real values recalculates them.",
            "No figure uses illustrative values",
        ),
    ]


def run_checks(claim: Claim) -> list[tuple[Check, list[Finding]]]:
    """Every check with what it found, the weightiest first."""
    facts = Facts(claim)
    ordered = sorted(checks(), key=lambda check: check.weight)
    return [(check, list(check.find(facts))) for check in ordered]
