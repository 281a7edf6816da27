"""Working through the claims that a managing agent sent together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from portal.errors import Refused
from portal.formatting import counted
from portal.models import User
from rebates.claims.models import Claim, ClaimYear, Declaration
from rebates.networks.models import Network
from rebates.review import amendments, assignment, decisions
from rebates.review.checks import results_of
from rebates.review.facts import Facts, SharedFacts
from rebates.review.flags import check_flags
from rebates.review.models import Amendment
from rebates.review.remedies import CorrectNetwork
from rebates.review.second_person import grounds_for_each
from rebates.web.staff.review.forms import ApproveForm, IdsField, words_field
from rebates.web.staff.review.screen import approve_or_propose
from tariffs.labels import is_estimate
from tariffs.method.rounding import NIL

AGREED_TOGETHER = (Amendment.Kind.APPROVE_CLAIM, Amendment.Kind.CORRECT_NETWORK)
SENT_ON = "You sent {} to a second person."
PAGE_SIZE = 75  # Each claim posts up to ten fields, and Django takes a thousand.


@dataclass(frozen=True)
class Line:
    """A claim as the page shows it. Only one that is in review has been checked."""

    claim: Claim
    ready: Sequence[ClaimYear] = ()
    flags: Sequence[str] = ()
    grounds: Sequence[str] = ()
    list_digest: str = ""
    proposal: Amendment | None = None

    @property
    def is_in_review(self) -> bool:
        return self.claim.status == Claim.Status.SUBMITTED

    @property
    def is_ordinary(self) -> bool:
        return self.is_in_review and not (self.flags or self.grounds or self.proposal)

    @property
    def amount(self) -> Decimal:
        return sum((row.difference for row in self.ready), NIL)

    @property
    def is_estimate(self) -> bool:
        return is_estimate(*(row.current for row in self.ready))


def lines_of(claims: Sequence[Claim], reviewer: User) -> list[Line]:
    shared = SharedFacts([each for each in claims if each.status == Claim.Status.SUBMITTED])
    in_review = [Facts(claim, shared=shared) for claim in shared.claims]
    approvals = [(facts.claim, facts.ready) for facts in in_review]
    grounds = grounds_for_each(approvals, shared)
    waiting = Amendment.objects.waiting().filter(claim__in=claims, kind__in=AGREED_TOGETHER)
    proposals = {each.claim_id: each for each in waiting.select_related("proposed_by")}
    checked = {
        facts.claim: Line(
            facts.claim,
            facts.ready,
            check_flags(results_of(facts)),
            own_grounds.against(reviewer),
            facts.records.acceptance.digest,
            proposals.get(facts.claim.pk),
        )
        for facts, own_grounds in zip(in_review, grounds, strict=True)
    }
    return [checked.get(claim) or Line(claim) for claim in claims]


def page_context(lines: Sequence[Line], form: "BatchForm", *, tick_all: bool) -> dict[str, Any]:
    """Return which claims staff/review/batch.html ticks, and which actions it offers."""
    in_review = [line for line in lines if line.is_in_review]
    suggested = [line.claim.pk for line in in_review if tick_all or line.is_ordinary]
    return {
        "lines": lines,
        "form": form,
        "ticked": form.cleaned_data.get("claims", []) if form.is_bound else suggested,
        "has_open": bool(in_review),
        "has_unusual": any(not line.is_ordinary for line in in_review),
        "has_grounds": any(line.grounds and not line.proposal for line in in_review),
        "has_proposals": any(line.proposal for line in in_review),
        "has_unsure": any(line.claim.network.is_boundary_unsure for line in in_review),
    }


class BatchForm(forms.Form):
    """The ticked claims, and what the chosen action needs. Each claim posts what it showed."""

    NEEDS = {
        "query": {"question": "Say what you need from the operator."},
        "settle": {"boundary": "Choose the boundary.", "basis": "Say how you know."},
    }

    action = forms.ChoiceField(
        choices=[(each, each) for each in ("approve", "agree", "settle", "query", "assign")]
    )
    claims = IdsField(error_messages={"required": "Tick at least one claim."})
    checked = forms.MultipleChoiceField(
        label="The evidence shows that each ticked network is Fully Settled",
        choices=Declaration.choices,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    reason = words_field(
        "Why should they be approved?",
        help_text="For those that need a second person, who reads it.",
    )
    question = words_field("What do you need?", help_text="Each operator sees these words.")
    boundary = forms.ChoiceField(
        label="What is their boundary?",
        choices=Network.Boundary.choices,
        widget=forms.RadioSelect,
        required=False,
    )
    basis = words_field("How do you know?", help_text="Each operator sees these words.")

    def clean(self) -> dict[str, Any]:
        answers = self.cleaned_data
        action = answers.get("action", "")
        if action == "approve" and set(answers.get("checked", ())) != set(Declaration.values):
            self.add_error("checked", ApproveForm.UNCHECKED)
        for name, advice in self.NEEDS.get(action, {}).items():
            if answers.get(name) == "":
                self.add_error(name, advice)
        return answers

    def carry_out(
        self, claims: QuerySet[Claim], reviewer: User
    ) -> tuple[str, list[tuple[Claim, str]]]:
        """Return what was done, and each refused claim with the reason. None stops the rest."""
        actions: dict[str, Callable[[Claim, User], str]] = {
            "approve": self._approve,
            "agree": self._agree,
            "settle": self._settle,
            "query": self._query,
            "assign": self._assign,
        }
        done, refused = [], []
        for claim in claims.filter(pk__in=self.cleaned_data["claims"]):
            try:
                done.append(actions[self.cleaned_data["action"]](claim, reviewer))
            except Refused as refusal:
                refused.append((claim, str(refusal)))
        sentences = (
            each.format(counted(done.count(each), "claim")) for each in dict.fromkeys(done)
        )
        return " ".join(sentences), refused

    def _shown(self, name: str, claim: Claim) -> list[int]:
        posted: Any = self.data
        try:
            return IdsField().to_python(posted.getlist(f"{name}-{claim.pk}"))
        except forms.ValidationError as error:
            raise Refused(error.message) from None

    def _approve(self, claim: Claim, reviewer: User) -> str:
        outcome = approve_or_propose(
            claim,
            reviewer,
            seen=self._shown("seen", claim),
            checked=self.cleaned_data["checked"],
            seen_list=self.data.get(f"list-{claim.pk}", ""),
            reason=self.cleaned_data["reason"],
        )
        return SENT_ON if isinstance(outcome, Amendment) else "You approved {}."

    def _agree(self, claim: Claim, reviewer: User) -> str:
        proposal = claim.amendments.filter(
            pk__in=self._shown("proposal", claim), kind__in=AGREED_TOGETHER
        ).first()
        if proposal is None:
            raise Refused("Nothing was waiting for a second person.")
        amendments.agree(amendment=proposal, reviewer=reviewer, today=timezone.localdate())
        is_approval = proposal.kind == Amendment.Kind.APPROVE_CLAIM
        return "You agreed to approve {}." if is_approval else "You agreed to correct {}."

    def _settle(self, claim: Claim, reviewer: User) -> str:
        if not claim.network.is_boundary_unsure:
            raise Refused("Its boundary is already known. Open the claim to correct it.")
        amendment = amendments.propose(
            CorrectNetwork.of(claim.network, boundary=self.cleaned_data["boundary"]),
            reviewer=reviewer,
            reason=self.cleaned_data["basis"],
            today=timezone.localdate(),
        )
        return SENT_ON if amendment.is_waiting else "You settled the boundary of {}."

    def _query(self, claim: Claim, reviewer: User) -> str:
        decisions.ask_for_more(
            claim=claim, reviewer=reviewer, question=self.cleaned_data["question"]
        )
        return "You asked for more on {}."

    def _assign(self, claim: Claim, reviewer: User) -> str:
        assignment.assign_claim(claim=claim, reviewer=reviewer, assignee=reviewer)
        return "You took on {}."
