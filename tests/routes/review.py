import re
from datetime import date

from django.core.files.base import ContentFile
from django.test import override_settings
from django.utils import timezone

from portal.models import Role, UnsentEmail
from rebates.review import amendments, posted_claims, remedies
from rebates.review.appeals import lodge_appeal
from rebates.review.models import BulkApproval
from rebates.review.notes import add_note
from tests import build
from tests.reviewing import batch_of
from tests.routes.page import (
    ADMINISTRATOR,
    ANYONE,
    FIGURES,
    NOBODY,
    OWNER,
    PAPERS,
    REVIEWER,
    STAFF,
    admin,
    form,
    show,
)
from tests.world import AREA, SECRET, YEAR

CLAIM = admin("claims_claim")
YEARS = admin("claims_claimyear")
NETWORK = admin("networks_network")
AMENDMENT = admin("review_amendment")
TO_LV = (
    "?boundary=LV&fully_settled_from_day=1&fully_settled_from_month=6&fully_settled_from_year=2019"
)


def add_records(world):
    words, today = world.dress(f"{SECRET} words"), timezone.localdate()
    add_note(claim=world.claim, reviewer=world.reviewer, text=words)
    world.appeal = lodge_appeal(claim=world.rejected, user=world.owner, grounds=words)
    with override_settings(STRICT_CONTROLS=True):
        world.amendment = amendments.propose(
            remedies.CorrectNetwork.of(world.network, fully_settled_from=date(2018, 1, 1)),
            reviewer=build.staff(Role.REVIEWER, areas=[AREA]),
            reason=words,
            today=today,
        )
        buyer = build.operator(name=world.dress("Buyer"))
        sale = remedies.Transfer(world.network.pk, buyer.pk, date(2024, 4, 1))
        world.declined = amendments.propose(
            sale, reviewer=world.reviewer, reason=words, today=today
        )
        amendments.decline(amendment=world.declined, reviewer=world.reviewer, answer=words)
    world.batch = batch_of([world.submitted, world.queried])
    world.bulk_approval = BulkApproval.objects.create(
        approver=world.reviewer, seen=[1, 2], done=1, refusals=[[world.year.pk, words]]
    )
    name, email = world.dress("Posted Quay"), "posted@example.com"
    world.posted_claim = posted_claims.enter_posted_claim(
        reviewer=world.reviewer,
        claimant=posted_claims.Claimant(name, name, "EX1 1AA", name, email),
        site=posted_claims.Site(name, name, "EX2 2BB", AREA, date(2019, 6, 1)),
        request_date=today,
        letter=ContentFile(build.PDF, "letter.pdf"),
        today=today,
    )
    invitation = UnsentEmail.objects.get(to=email)
    world.take_over_token = re.search(r"/take-over/([\w-]+)/", invitation.text)[1]


PAGES = [
    *show(STAFF, NETWORK + "changelist"),
    *show(STAFF, NETWORK + "change history", ".network"),
    *form(REVIEWER, NETWORK + "nation end transfer", ".network"),
    *show(FIGURES, CLAIM + "changelist"),
    *show(FIGURES, CLAIM + "change history", ".claim"),
    *show(FIGURES, CLAIM + "change", ".submitted", changers=REVIEWER),
    *show(NOBODY, CLAIM + "change", ".draft"),
    *show(FIGURES, CLAIM + "check", ".claim", "extract"),
    *form(REVIEWER, CLAIM + "frequency", ".claim"),
    *form(REVIEWER, CLAIM + "approve query reject message", ".submitted", status=302),
    *form(REVIEWER, CLAIM + "set_aside assign accept note invite", ".submitted", status=302),
    *show(REVIEWER, YEARS + "changelist unconfirmed"),
    *form(REVIEWER, YEARS + "approve", status=302),
    *form(REVIEWER, YEARS + "run", is_personal=True),
    *form(REVIEWER, YEARS + "change", ".year"),
    *form(REVIEWER, YEARS + "approve_all", is_personal=True),
    *show(REVIEWER - ADMINISTRATOR, YEARS + "progress", ".bulk_approval"),
    *show(FIGURES, CLAIM + "sources", ".claim", YEAR),
    *show(FIGURES, CLAIM + "change", ".rejected", changers=REVIEWER),
    *show(FIGURES, CLAIM + "change", ".posted_claim", changers=REVIEWER),
    *form(REVIEWER, CLAIM + "appeal", ".claim"),
    *form(REVIEWER, CLAIM + "posted", is_personal=True),
    *form(REVIEWER, CLAIM + "batch", ".batch"),
    *show(PAPERS, AMENDMENT + "changelist"),
    *show(PAPERS, AMENDMENT + "change", ".amendment", changers=REVIEWER),
    *show(PAPERS, AMENDMENT + "change", ".declined", changers=REVIEWER),
    *form(REVIEWER, AMENDMENT + "correct", ".network"),
    *form(REVIEWER, AMENDMENT + "correct", ".network", query=TO_LV),
    *form(REVIEWER, AMENDMENT + "transfer", ".network", status=302),
    *form(REVIEWER, AMENDMENT + "revoke redate", ".claim"),
    *form(REVIEWER, AMENDMENT + "reopen", ".rejected"),
    *form(REVIEWER, AMENDMENT + "refuse query restore", ".year"),
    *form(REVIEWER, AMENDMENT + "uphold dismiss", ".appeal"),
    *form(OWNER, "appeals:new", ".claim"),
    *show(ANYONE, "appeals:take_over", lambda world: world.take_over_token),
]
