"""Work for a fault to interrupt, and what must be true once it has finished by itself."""

import io
from dataclasses import dataclass

from celery import Celery
from django.core.management import call_command
from django.utils import timezone
from pypdf import PdfReader

from portal.models import Event, Job, StoredFile
from rebates.claims import workflow
from rebates.claims.models import Calculation, Claim, StatementDocuments
from tests import build


@dataclass
class Calculating:
    """A claim is submitted. The pause comes with its years written but not committed."""

    claim: Claim
    pause_after = "rebates.claims.calculation.recalculation.store_figures"

    @classmethod
    def begin(cls):
        claim = build.draft_claim()
        build.work()
        workflow.submit_claim(claim=claim, user=build.owner(claim), today=timezone.localdate())
        return cls(claim)

    @property
    def job(self):
        return Job.objects.filter(function__endswith="calculate_claims").latest("pk")

    def assert_done_once(self):
        calculations = Calculation.objects.filter(claim=self.claim).order_by("year")
        assert [each.year for each in calculations] == [2022, 2023, 2024, 2025, 2026]
        assert calculations[0].total == build.HOME_REBATE
        assert Event.objects.filter(action="claim.calculated").count() == 1


@dataclass
class WritingStatement:
    """A claim is approved. The pause comes with its PDF stored, but not its spreadsheet."""

    claim: Claim
    pause_after = "rebates.claims.statements.documents.store_file"

    @classmethod
    def begin(cls):
        return cls(build.approved_claim())

    @property
    def job(self):
        return Job.objects.get(function__endswith="issue_documents")

    def assert_done_once(self):
        documents = StatementDocuments.objects.get(statement__claim=self.claim)
        with documents.pdf.content.open() as pdf:
            assert f"£{build.HOME_REBATE}" in PdfReader(pdf).pages[0].extract_text()
        assert StoredFile.objects.filter(name__startswith=str(documents.statement)).count() == 2
        call_command("verify", stdout=io.StringIO())


def start_and_pause(stack, scene):
    """Return the id of the worker's process that is in the middle of the scene's job."""
    stack.environment["STACK_PAUSE_AFTER"] = scene.pause_after
    stack.start_broker()
    stack.start_worker()
    stack.start_beat()
    stack.wait_until((stack.folder / "paused").exists)
    return int((stack.folder / "paused").read_text())


def resume(stack):
    (stack.folder / "resume").touch()


def deliver(stack, job, times):
    with Celery(broker=stack.environment["REDIS_URL"], set_as_current=False, fixups=[]) as app:
        for _ in range(times):
            app.send_task("portal.run_job", kwargs={"job_id": job.pk})
