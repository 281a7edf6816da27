"""The automatic checks on a claim, and what a reviewer should do about each."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import cache

from rebates.claims.models import Claim
from rebates.review import findings, obstacles
from rebates.review.facts import Facts
from rebates.review.findings import Finding
from tariffs.labels import can_be_paid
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
    """One automatic check, for claims in any of `statuses`.

    `problem` heads its findings, and `all_clear` is said when it passes. Each of `obstacles` says
    why it cannot be made, if it cannot.
    """

    slug: str
    find: Callable[[Facts], Iterable[Finding]]
    weight: Weight
    problem: str
    advice: str
    all_clear: str
    obstacles: tuple[Callable[[Facts], str], ...] = ()
    statuses: Collection[str] = tuple(Claim.Status)


class Outcome(Enum):
    PASSED = auto()
    FOUND = auto()
    NOT_MADE = auto()


@dataclass(frozen=True)
class Result:
    """What a check found. One made only in part may have both `findings` and an `obstacle`."""

    check: Check
    findings: list[Finding]
    obstacle: str

    @property
    def outcome(self) -> Outcome:
        if self.findings:
            return Outcome.FOUND
        return Outcome.NOT_MADE if self.obstacle else Outcome.PASSED

    @property
    def stops_approval(self) -> bool:
        return bool(self.findings) and self.check.weight is Weight.STOPS_APPROVAL


UNDECIDED = (Claim.Status.SUBMITTED, Claim.Status.QUERIED)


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
            (obstacles.no_figures,),
        ),
        Check(
            "unsure-boundary",
            findings.unsure_boundary,
            Weight.STOPS_APPROVAL,
            "The operator is not sure of the boundary",
            "Settle it from the evidence and our own connection records.",
            "The boundary is known",
        ),
        Check(
            "ownership",
            findings.doubtful_ownership,
            Weight.LOOK_FIRST,
            "The rebate may be due to someone else",
            "It belongs to whoever runs the private wires. Look for the lease, the agreement or "
            "the authority that entitles this operator to it.",
            "The operator says that it owns the wires",
            (obstacles.ownership_not_asked,),
            UNDECIDED,
        ),
        Check(
            "undone",
            findings.undone_corrections,
            Weight.LOOK_FIRST,
            "The operator has changed what a reviewer corrected",
            "Read the reason for the correction, under Amendments. Unless there is new evidence, "
            "correct it again.",
            "No correction has been undone",
            statuses=UNDECIDED,
        ),
        Check(
            "unaccepted",
            findings.unaccepted,
            Weight.LOOK_FIRST,
            "MPANs that are new, or have new dates",
            "Check that they are on this network for these days. Approving a year accepts them.",
            "Every MPAN has been accepted for its dates",
            statuses=[Claim.Status.APPROVED],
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
            (obstacles.no_extract,),
        ),
        Check(
            "llfc",
            findings.unknown_llfcs,
            Weight.LOOK_FIRST,
            "LLFCs that are in none of this area's schedules",
            "The MPAN may be on another distributor's network, and then we bill nothing for it. "
            "Check it, even if a tariff is named.",
            "No MPAN has an LLFC from outside this area's schedules",
            (obstacles.no_llfcs,),
        ),
        Check(
            "boundary",
            findings.cannot_be_hosted,
            Weight.LOOK_FIRST,
            "Tariffs that the boundary cannot host",
            "A customer cannot be connected above the boundary, so the tariff or the boundary is "
            "wrong. These customers are held.",
            "The boundary can host every tariff",
            (obstacles.unsettled_boundary, obstacles.unknown_tariffs),
        ),
        Check(
            "impossible",
            findings.impossible_readings,
            Weight.LOOK_FIRST,
            "Readings that cannot be true",
            "These customers are held until we load what we billed, or the capacity is corrected.",
            "No half hour is over ten times the agreed capacity",
            (obstacles.uncalculated_customers,),
        ),
        Check(
            "held",
            findings.held,
            Weight.LOOK_FIRST,
            "Gaps in the data",
            "These customers wait for our records. You can approve the rest now, and they follow "
            "as an adjustment.",
            "No customer is held for gaps in its data",
            (obstacles.no_figures,),
        ),
        Check(
            "unmetered",
            findings.noted(Note.UNMETERED),
            Weight.LOOK_FIRST,
            "Unmetered Supplies",
            "These earn nothing. Fully Settled needs a meter for every customer, so check that the "
            "network still qualifies.",
            "There are no Unmetered Supplies",
            (obstacles.no_figures, obstacles.unknown_tariffs),
        ),
        Check(
            "above-average",
            findings.far_above_average,
            Weight.LOOK_FIRST,
            "Rebates far above their tariff's average",
            "Check the tariff, the capacity and the usage against our own records.",
            "No rebate is far above its tariff's average",
            (obstacles.uncalculated_customers,),
        ),
        Check(
            "capacity",
            findings.from_capacity,
            Weight.LOOK_FIRST,
            "Rebates that come mostly from capacity",
            "Capacity, exceeded capacity and reactive charges above the average customer's come "
            "back in full (88C, 88D). Check the agreed capacities and the highest readings.",
            "No rebate comes mostly from capacity charges",
            (obstacles.uncalculated_customers,),
        ),
        Check(
            "idle-capacity",
            findings.idle_capacity,
            Weight.LOOK_FIRST,
            "Capacities far above the customer's use",
            "A larger agreed or exceeded capacity gives a larger rebate. Check each against our "
            "own records.",
            "No capacity is far above the customer's use",
            (obstacles.uncalculated_customers,),
        ),
        Check(
            "storage",
            findings.uncertified_storage,
            Weight.LOOK_FIRST,
            "Storage Import tariffs with no certificate",
            "A Storage Import tariff needs a certificate that the site only stores electricity.",
            "No Storage Import tariff lacks a certificate",
            (obstacles.unknown_tariffs,),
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
            findings.rests_on_estimate,
            Weight.FOR_INFORMATION if can_be_paid(True) else Weight.STOPS_APPROVAL,
            "Years that rest on an estimate",
            "Only the demo can approve these. Publishing the real values recalculates them.",
            "No figure rests on an estimate",
            (obstacles.no_figures,),
        ),
    ]


def results_of(facts: Facts) -> list[Result]:
    """Make every check that applies, the weightiest first."""
    applying = (check for check in checks() if facts.claim.status in check.statuses)
    obstacle = cache(lambda why: why(facts))
    return [
        Result(
            check, list(check.find(facts)), next(filter(None, map(obstacle, check.obstacles)), "")
        )
        for check in sorted(applying, key=lambda check: check.weight)
    ]


def run_checks(claim: Claim) -> list[tuple[Check, list[Finding]]]:
    """Return each check with its findings. `results_of` also says which could not be made."""
    return [(result.check, result.findings) for result in results_of(Facts(claim))]
