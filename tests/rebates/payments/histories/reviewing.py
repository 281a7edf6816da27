"""The steps that operators and reviewers take in a history."""

from contextlib import suppress
from datetime import date

from django.core.files.base import ContentFile
from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from portal.errors import Refused
from rebates.claims.annual import confirm_year
from rebates.claims.models import Claim, ClaimYear, Declaration
from rebates.claims.paid_days import DaysAlreadyPaid
from rebates.claims.workflow import declare, submit_claim
from rebates.networks.evidence import add_evidence
from rebates.networks.mpans import invented_mpan
from rebates.networks.supplies import replace_list
from rebates.operators.models import Operator
from rebates.review import amendments, posted_claims, remedies
from rebates.review.appeals import appealable_decisions, lodge_appeal
from rebates.review.decisions import reject_claim
from rebates.review.models import Amendment
from rebates.review.notes import add_note
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply
from tests import build, reviewing
from tests.rebates.payments.histories.books import CHOICE, Books, pick

# Few MPANs and few dates, so that claims often compete for the same days.
DAYS = st.sampled_from([date(2022, 4, 1), date(2022, 9, 30), date(2022, 10, 1), date(2023, 3, 31)])
SUPPLIES = st.lists(
    st.builds(
        Supply,
        mpan=st.sampled_from([invented_mpan(22, serial) for serial in range(5)]),
        period=st.tuples(DAYS, DAYS).map(lambda days: Period(*sorted(days))),
        tariff=st.just("Domestic Aggregated"),
    ),
    min_size=1,
    max_size=3,
    unique_by=lambda supply: supply.mpan,
)
CORRECTIONS = st.one_of(
    st.fixed_dictionaries({"boundary": st.sampled_from(["LV", "LVS", "HV"])}),
    st.fixed_dictionaries({"fully_settled_from": DAYS}),
    st.fixed_dictionaries({"last_day": st.none() | DAYS, "ending": st.just("closed")}),
)
AT_ONCE = st.booleans()


def claims(*statuses):
    return Claim.objects.filter(status__in=statuses)


def undecided_years():
    return ClaimYear.objects.filter(claim__status="approved").in_state("ready", "refused")


class ReviewSteps(Books):
    """With `at_once`, a step is also agreed and approved, so that it reaches the ledger."""

    @rule(supplies=SUPPLIES, operator=CHOICE, at_once=AT_ONCE)
    def submit(self, supplies, operator, at_once):
        claim = build.submitted_claim(run_by=pick(Operator.objects, operator), supplies=supplies)
        if at_once:
            self._approve(claim)

    @rule(supplies=SUPPLIES, operator=CHOICE)
    def enter_a_claim_by_post(self, supplies, operator):
        operator, where = pick(Operator.objects, operator), ("1 Sample Quay", "EX1 1AA")
        owner = build.owner(operator)
        claim = posted_claims.enter_posted_claim(
            reviewer=self.reviewer,
            claimant=posted_claims.Claimant("Sample Ltd", *where, "Site manager", owner.email),
            site=posted_claims.Site("Sample Wharf", *where, 22, date(2019, 6, 1), "HV"),
            request_date=date(2026, 11, 2),
            letter=ContentFile(build.PDF, "letter.pdf"),
            today=self.today,
        )
        invitation = claim.network.operator.invitations.get()
        posted_claims.take_over_claim(claim=claim, invitation=invitation, user=owner, into=operator)
        claim.refresh_from_db()
        replace_list(network=claim.network, user=owner, supplies=supplies)
        plan = ContentFile(build.PDF, "plan.pdf")
        add_evidence(network=claim.network, user=owner, kind="diagram", upload=plan)
        declare(claim=claim, user=owner, declarations=Declaration.values)
        submit_claim(claim=claim, user=owner, today=self.today)
        add_note(claim=claim, reviewer=self.reviewer, text="It came by post.")
        build.work()
        self.happened["claim by post"] += 1

    @rule(claim=CHOICE, supplies=SUPPLIES, at_once=AT_ONCE)
    def relist(self, claim, supplies, at_once):
        claim = pick(Claim.objects, claim)
        replace_list(network=claim.network, user=self.reviewer, supplies=supplies)
        build.work()
        if at_once:
            self._approve(claim)

    @rule(claim=CHOICE, changes=CORRECTIONS, at_once=AT_ONCE)
    def correct(self, claim, changes, at_once):
        claim = pick(Claim.objects, claim)
        self._amend(remedies.CorrectNetwork.of(claim.network, **changes), at_once)
        if at_once:
            self._approve(claim)

    @rule(claim=CHOICE, operator=CHOICE, first_day=DAYS, at_once=AT_ONCE)
    def transfer(self, claim, operator, first_day, at_once):
        network = pick(Claim.objects, claim).network
        buyer = pick(Operator.objects.exclude(pk=network.operator_id), operator)
        self._amend(remedies.Transfer(network.pk, buyer.pk, first_day), at_once)

    @rule(claim=CHOICE, request_date=st.sampled_from([date(2026, 4, 1), date(2026, 12, 1)]))
    def redate(self, claim, request_date):
        self._amend(remedies.RedateClaim(pick(Claim.objects, claim).pk, request_date))

    @precondition(lambda self: claims("approved").exists())
    @rule(claim=CHOICE)
    def revoke(self, claim):
        self._amend(remedies.RevokeApproval(pick(claims("approved"), claim).pk))

    @precondition(lambda self: claims("submitted").exists())
    @rule(claim=CHOICE)
    def reject(self, claim):
        reject_claim(claim=pick(claims("submitted"), claim), reviewer=self.reviewer, reason="No")
        self.happened["rejection"] += 1

    @precondition(lambda self: claims("rejected").exists())
    @rule(claim=CHOICE, at_once=AT_ONCE)
    def reopen(self, claim, at_once):
        claim = pick(claims("rejected"), claim)
        self._amend(remedies.ReopenClaim(claim.pk), at_once)
        if at_once:
            self._approve(claim)

    @precondition(lambda self: undecided_years().exists())
    @rule(row=CHOICE, only_ask=st.booleans())
    def query_refuse_or_restore(self, row, only_ask):
        row = pick(undecided_years(), row)
        remedy = remedies.QueryFigure if only_ask else remedies.RefuseFigure
        remedy = remedies.RestoreFigure if row.state == "refused" else remedy
        self._amend(remedy(row.claim_id, row.year, row.current_id))

    @rule(claim=CHOICE, is_upheld=st.booleans())
    def appeal(self, claim, is_upheld):
        claim = pick(Claim.objects, claim)
        for decision in appealable_decisions(claim):
            owner = build.owner(claim)
            appeal = lodge_appeal(claim=claim, user=owner, grounds="Wrong", year=decision.year)
            remedy = remedies.UpholdAppeal if is_upheld else remedies.DismissAppeal
            self._amend(remedy(claim.pk, appeal.pk), by=self.appeal_reviewer)

    @precondition(lambda self: Amendment.objects.waiting().exists())
    @rule(amendment=CHOICE, agrees=st.booleans())
    def be_the_second_reviewer(self, amendment, agrees):
        amendment = pick(Amendment.objects.waiting(), amendment)
        with suppress(Refused):
            if agrees:
                self._agree(amendment)
            else:
                amendments.decline(amendment=amendment, reviewer=self.second_reviewer, answer="No")
                self.happened["declined amendment"] += 1

    @rule(newest_first=st.booleans())
    def approve_everything(self, newest_first):
        for row in ClaimYear.objects.to_confirm():
            confirm_year(claim_year=row, user=build.owner(row.claim))
        for claim in Claim.objects.order_by("-pk" if newest_first else "pk"):
            self._approve(claim)

    def _approve(self, claim):
        claim.refresh_from_db()
        rows = build.ready(claim)
        if not (claim.status == "submitted" or (claim.status == "approved" and rows)):
            return
        try:
            self._propose(reviewing.approval_of(claim), at_once=True, by=self.reviewer)
        except DaysAlreadyPaid:
            self.happened["clash"] += 1
            return
        for row in rows:
            self.happened["reduction"] += row.difference < 0
            self.happened["new owner's rebate"] += bool(claim.network.predecessor_id)

    def _amend(self, remedy, at_once=True, by=None):
        with suppress(Refused):
            self._propose(remedy, at_once, by or self.reviewer)

    def _propose(self, remedy, at_once, by):
        amendment = reviewing.propose(remedy, by)
        if not amendment.is_waiting:
            self.happened[amendment.kind] += 1
        elif at_once:
            self._agree(amendment)

    def _agree(self, amendment):
        reviewing.agree(amendment, self.second_reviewer)
        self.happened.update([amendment.kind, "second person"])
