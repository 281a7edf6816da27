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
from rebates.review import amendments, assignment, decisions
from rebates.review.checks import results_of
from rebates.review.facts import Facts, SharedFacts
from rebates.review.flags import check_flags
from rebates.review.models import Amendment
from rebates.review.second_person import grounds_for_each
from rebates.web.staff.review.forms import ApproveForm, IdsField, words_field
from rebates.web.staff.review.screen import approve_or_propose
from tariffs.labels import is_estimate
from tariffs.method.rounding import NIL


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
    def is_illustrative(self) -> bool:
        return is_estimate(*(row.current for row in self.ready))


def lines_of(claims: Sequence[Claim], reviewer: User) -> list[Line]:
    shared = SharedFacts([each for each in claims if each.status == Claim.Status.SUBMITTED])
    in_review = [Facts(claim, shared=shared) for claim in shared.claims]
    approvals = [(facts.claim, facts.ready) for facts in in_review]
    grounds = grounds_for_each(approvals, reviewer, shared)
    waiting = Amendment.objects.waiting().filter(
        claim__in=claims, kind=Amendment.Kind.APPROVE_CLAIM
    )
    proposals = {each.claim_id: each for each in waiting.select_related("proposed_by")}
    checked = {
        facts.claim: Line(
            facts.claim,
            facts.ready,
            check_flags(results_of(facts)),
            own_grounds,
            facts.records.acceptance.digest,
            proposals.get(facts.claim.pk),
        )
        for facts, own_grounds in zip(in_review, grounds, strict=True)
    }
    return [checked.get(claim) or Line(claim) for claim in claims]


class BatchForm(forms.Form):
    """The ticked claims, and what the chosen action needs. Each claim posts what it showed."""

    action = forms.ChoiceField(
        choices=[(each, each) for each in ("approve", "agree", "query", "assign")]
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

    def clean(self) -> dict[str, Any]:
        answers = self.cleaned_data
        if answers.get("action") == "approve" and len(set(answers.get("checked", ()))) < len(
            Declaration
        ):
            self.add_error("checked", ApproveForm.UNCHECKED)
        if answers.get("action") == "query" and answers.get("question") == "":
            self.add_error("question", "Say what you need from the operator.")
        return answers

    def carry_out(
        self, claims: QuerySet[Claim], reviewer: User
    ) -> tuple[str, list[tuple[Claim, str]]]:
        """Return what was done, and each refused claim with the reason. None stops the rest."""
        actions: dict[str, Callable[[Claim, User], str]] = {
            "approve": self._approve,
            "agree": self._agree,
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
        key = f"{name}-{claim.pk}"
        try:
            return IdsField().to_python(IdsField.widget().value_from_datadict(self.data, {}, key))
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
        return (
            "You sent {} to a second person."
            if isinstance(outcome, Amendment)
            else "You approved {}."
        )

    def _agree(self, claim: Claim, reviewer: User) -> str:
        proposal = claim.amendments.filter(
            pk__in=self._shown("proposal", claim), kind=Amendment.Kind.APPROVE_CLAIM
        ).first()
        if proposal is None:
            raise Refused("Nobody had proposed to approve it.")
        amendments.agree(amendment=proposal, reviewer=reviewer, today=timezone.localdate())
        return "You agreed to approve {}."

    def _query(self, claim: Claim, reviewer: User) -> str:
        decisions.ask_for_more(
            claim=claim, reviewer=reviewer, question=self.cleaned_data["question"]
        )
        return "You asked for more on {}."

    def _assign(self, claim: Claim, reviewer: User) -> str:
        assignment.assign_claim(claim=claim, reviewer=reviewer, assignee=reviewer)
        return "You took on {}."
