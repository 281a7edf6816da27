"""One operator with one record of every kind, made through the real services, and the people
who may or may not see them. `tests.routes` says which pages each of them may open.
"""

import re
from datetime import date
from decimal import Decimal

from django.core.files.base import ContentFile
from django.test import Client
from django.urls import reverse

from portal.areas import AREAS
from portal.models import Event, Job, Role, UnsentEmail
from portal.staff import change_staff
from portal.tables.writer import Table, to_xlsx
from rebates.alternatives.models import StorageFacility
from rebates.alternatives.storage import add_certificate, record_facility
from rebates.claims import workflow
from rebates.claims.conversation import send_message
from rebates.demo.alternatives import JUNE, seed_alternatives
from rebates.demo.invented_files import daily_pattern, readings
from rebates.metering.models import UsageFile
from rebates.networks.evidence import add_evidence
from rebates.networks.models import LdnoElection
from rebates.networks.services import update_network
from rebates.operators import colleagues
from rebates.operators.bank import set_bank_account, verify_bank_account
from rebates.payments.settlement import cancel_run
from rebates.review import decisions
from rebates.review.assignment import assign_claim
from rebates.uploads.services import confirm_upload, start_upload
from rebates.web.api.tokens import issue_token
from tariffs.drafting import draft_from_schedule
from tariffs.publishing import draft_values, publish_values
from tariffs.reference import load_reference
from tests import build, pay, workbooks

AREA, YEAR = 22, 2022
# In everything that the operator typed, or that staff typed about it
SECRET = "Zebrawood"
ELSEWHERE = " with every role elsewhere"


class World:
    """`dress` is given each piece of text that a person would type, and may alter it."""

    def __init__(self, dress=str):
        self.dress = dress
        self._people()
        self._values()
        self._organisation()
        self._standing_claim()
        self._other_claims()
        self._other_charges()
        self._payments()
        self.tokens = {
            name: issue_token(user=person, name=self._say("token") if name == "owner" else "Mine")
            for name, person in self.people.items()
        }
        build.work()
        self.token = self.owner.api_tokens.get()
        self.job = Job.objects.latest("pk")
        self.event = Event.objects.filter(action="network.added", subject_id=self.network.pk).get()
        self.secrets = [SECRET, self.owner.email, self.claim.reference, self.row.mpan]

    def client(self, name):
        """Someone who has just given their password, with a token. A "visitor" has neither."""
        if name == "visitor":
            return Client()
        client = Client(headers={"Authorization": f"Bearer {self.tokens[name]}"})
        client.force_login(self.people[name])
        client.post(reverse("account_reauthenticate"), {"password": build.PASSWORD})
        return client

    def _say(self, what):
        return self.dress(f"{SECRET} {what}")

    def _file(self, what, content=build.PDF, ending="pdf"):
        return ContentFile(content, f"{self._say(what)}.{ending}")

    def _people(self):
        self.owner = build.user(name=self._say("user"))
        self.administrator = build.user(is_staff=True, is_superuser=True)
        everywhere_else = dict.fromkeys(Role, AREAS.keys() - {AREA})
        roles = {"outsider": everywhere_else}
        for role in Role:
            roles[role.value] = {role: [AREA]}
            roles[role + ELSEWHERE] = everywhere_else | {role: AREAS}
        self.people = {name: self._staff(name, held) for name, held in roles.items()} | {
            "owner": self.owner,
            "rival": build.owner(build.network(name="Rival Quay")),
            "administrator": self.administrator,
        }
        self.reviewer, self.finance = self.people["reviewer"], self.people["finance"]

    def _staff(self, name, roles):
        person = build.staff()
        change_staff(
            administrator=self.administrator,
            person=person,
            name=self.dress(name.split()[0].capitalize()),
            roles=roles,
            is_superuser=False,
            is_active=True,
        )
        person.refresh_from_db()
        return person

    def _values(self):
        author, values = self.people["charging"], load_reference(AREA).values
        self.values = draft_values(values=values, source=self.dress("A model"), author=author)
        publish_values(draft=self.values, publisher=author)
        schedule = self._file("schedule", workbooks.schedule_upload().read(), "xlsx")
        self.draft_values = draft_from_schedule(upload=schedule, author=author)

    def _organisation(self):
        typed = {field: self._say(field) for field in ("name", "address", "contact_name")}
        self.operator = build.operator(self.owner, **typed)
        self._give_bank_details()
        colleague = build.user()
        colleagues.accept_invitation(invitation=self._invite(colleague.email), user=colleague)
        self.membership = colleague.memberships.get()
        self.invitation = self._invite("invited@example.com")
        email = UnsentEmail.objects.get(to=self.invitation.email)
        self.invitation_token = re.search(r"/join/([\w-]+)/", email.text)[1]

    def _invite(self, email):
        return colleagues.invite_colleague(operator=self.operator, user=self.owner, email=email)

    def _give_bank_details(self):
        self.account = set_bank_account(
            operator=self.operator,
            user=self.owner,
            password=build.PASSWORD,
            account_name=self._say("account"),
            sort_code="000002",
            account_number="31415926",
        )

    def _network(self, name):
        return build.network(self.operator, name=self._say(name), address=self._say("address"))

    def _upload(self, kind, user, file):
        upload = start_upload(kind=kind, user=user, files=[file], network=self.network)
        confirm_upload(upload=upload, user=user, keep_others=True)
        assert upload.status == "saved", upload.report
        return upload

    def _standing_claim(self):
        """Made in 2023, so that later years wait to be confirmed. It has a half-hourly customer."""
        self.network, (works,) = self._network("wharf"), build.homes()
        headings = ["MPAN", "Tariff", "From", "To", "Capacity kVA", "Site"]
        row = [works.mpan, "LV Site Specific Band 1", JUNE.first, JUNE.last, Decimal(80)]
        listed = to_xlsx(Table("List", headings, [[*row, self._say("site")]]))
        self.upload = self._upload("list", self.owner, self._file("list", listed, "xlsx"))
        self.upload_file = self.upload.files.get()
        self.staff_upload = self._upload(
            "extract", self.reviewer, self._file("extract", listed, "xlsx")
        )
        for noon, user in enumerate([self.owner, self.reviewer], 30):
            flows = readings({(works.mpan, "AI"): daily_pattern(night=5, noon=noon)}, JUNE)
            self._upload("usage", user, self._file("readings", flows, "csv"))
        self.usage_file, self.staff_usage_file = UsageFile.objects.order_by("pk")
        self.open_upload = start_upload(
            kind="list",
            user=self.owner,
            files=[self._file("list", listed, "xlsx")],
            network=self.network,
        )
        self.evidence = add_evidence(
            network=self.network, user=self.owner, kind="other", upload=self._file("evidence")
        )
        self.claim = build.draft_claim(self.network)
        workflow.submit_claim(claim=self.claim, user=self.owner, today=date(2023, 6, 1))
        build.work()
        (self.statement,) = build.approve(self.claim, self.reviewer)
        self.year = self.claim.years.get(year=YEAR)
        self.unconfirmed_year = self.claim.years.to_confirm().earliest("year")

    def _other_claims(self):
        self.draft = build.draft_claim(self._network("draft"))
        self.draft_evidence = self.draft.network.evidence.get()
        self.submitted, self.queried, self.rejected = (
            build.submitted_claim(self._network(name)) for name in ("sent", "queried", "rejected")
        )
        assign_claim(claim=self.submitted, reviewer=self.reviewer, assignee=self.reviewer)
        for author in (self.reviewer, self.owner):
            self.message = send_message(
                claim=self.submitted,
                author=author,
                text=self._say("message"),
                attachment=self._file("attachment"),
            )
        send_message(claim=self.claim, author=self.owner, text=self._say("message"))
        decisions.ask_for_more(
            claim=self.queried, reviewer=self.reviewer, question=self._say("why")
        )
        decisions.reject_claim(claim=self.rejected, reviewer=self.reviewer, reason=self._say("no"))

    def _other_charges(self):
        seed_alternatives(
            owner=self.owner, reviewer=self.reviewer, charging=self.people["charging"]
        )
        self.election = LdnoElection.objects.get()
        self.metered_network = self.operator.networks.get(arrangement="difference")
        self.ehv_network = self.operator.networks.get(boundary="EHV")
        for network in (self.metered_network, self.ehv_network, self.election.network):
            update_network(network=network, user=self.owner, name=self._say(network.name))
        self.facility = record_facility(
            network=self.ehv_network,
            user=self.reviewer,
            name=self._say("battery"),
            registration=StorageFacility.Registration.CMRS,
            import_id="7001",
            export_id="7002",
            has_ct_metering=True,
            measures_only_storage=True,
        )
        add_certificate(
            facility=self.facility,
            user=self.reviewer,
            certified_by=self._say("certifier"),
            upload=self._file("certificate"),
        )

    def _payments(self):
        """Runs that were paid, returned, cancelled and only prepared, then an adjustment."""
        verify_bank_account(account=self.account, verifier=self.finance, how=self._say("call"))
        self.run = pay.paid_run(pay.prepared_run(self.finance))
        self.payment, self.entry = self.run.payments.get(), self.statement.entry
        build.approve(build.submitted_claim(self._network("returned")), self.reviewer)
        self.returned_payment = pay.sent_run(pay.prepared_run(self.finance)).payments.get()
        build.work()
        pay.send_back(self.returned_payment, self._say("return"))
        self._give_bank_details()
        verify_bank_account(account=self.account, verifier=self.finance, how=self._say("call"))
        cancel_run(run=pay.prepared_run(self.finance), user=self.finance, reason=self._say("stop"))
        self.prepared_run = pay.prepared_run(build.staff(Role.FINANCE, areas=[AREA]))
        self._give_bank_details()
        home = f"{build.homes()[0].mpan},Domestic Aggregated".encode()
        self._upload("list", self.owner, self._file("list", home, "csv"))
        self.row = self.network.supplies.exclude(site="").get()
