"""A doubtful claim and its adjustment, decided by two people under strict controls."""

from django.test import override_settings
from django.urls import reverse

from tests import build
from tests.desk import relist
from tests.reviewing import agree, approval_of, batch_of, propose, registered


@override_settings(STRICT_CONTROLS=True)
def two_people(gallery, world):
    client = world.client("reviewer")

    def visit(name, *args, data=None):
        gallery.visit(client, reverse(f"admin:{name}", args=args), data)

    homes = registered(build.homes(2)) + build.homes()
    doubtful = build.submitted_claim(supplies=homes, wires_owner="another")
    unsure = build.submitted_claim(boundary="LV", is_boundary_unsure=True)
    visit("claims_claim_change", doubtful.pk)
    visit("claims_claim_change", unsure.pk)
    visit("review_amendment_correct", unsure.network_id)

    proposal = propose(approval_of(doubtful))
    visit("review_amendment_change", proposal.pk)
    visit("claims_claim_batch", batch_of([doubtful, unsure]).pk)
    agree(proposal)
    visit("review_amendment_change", proposal.pk)

    relist(doubtful, homes + build.homes())
    [row] = build.ready(doubtful)
    visit("claims_claimyear_changelist")
    visit("claims_claimyear_change", row.pk)
    visit("review_amendment_refuse", row.pk)
    visit("claims_claimyear_approve", data={"seen": row.current_id})


TOURS = [two_people]
