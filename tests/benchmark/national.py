"""The annual run and the payment report, for the whole country."""

import csv
import time
from decimal import Decimal
from pathlib import Path

from django.utils import timezone

from portal.areas import AREAS
from portal.jobs import run_due_jobs
from portal.jobs.queue import UNFINISHED
from portal.models import Job, Role
from rebates.claims.models import ClaimYear, PaidSpan, Statement
from rebates.payments.models import LedgerEntry, PaymentRun
from rebates.payments.report import Basis, annual_report
from rebates.payments.report_files import report_file
from rebates.payments.runs import authorise_run, prepare_run
from rebates.payments.settlement import mark_paid
from rebates.payments.working_days import next_working_day
from rebates.review.bulk import approve_years
from tests.benchmark import invented
from tests.benchmark.arithmetic import DAYS, YEAR
from tests.benchmark.table import WrongResult, check, timed

WORKERS = ("worker-1", "worker-2")
PATIENCE_SECONDS = 600


def annual_run(processes, year=YEAR):
    """The command, from its start until the workers have sent the last of its emails."""
    done = processes.command("annual_run", f"--year={year}")
    check(f"annual_run's exit status ({done.stderr[-500:]})", done.returncode, 0)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while Job.objects.filter(status__in=UNFINISHED, error="").exists():
        processes.check()
        if time.monotonic() > deadline:
            raise WrongResult("The workers did not finish.")
        time.sleep(0.1)
    check("The jobs' errors", list(Job.objects.exclude(error="").values_list("error")[:1]), [])


def timed_annual_run(processes, claims):
    seconds, _ = timed(annual_run, processes)
    stored = ClaimYear.objects.filter(year=YEAR, times_asked=1)
    totals = dict(stored.values_list("claim", "current__total"))
    for claim in claims:
        check(f"The rebate of {claim}", totals.get(claim.pk), claim.expected)
    emails = Job.objects.filter(function="portal.mail.send_email", status=Job.Status.DONE).count()
    check("The number of emails", emails, len({claim.network.operator_id for claim in claims}))
    return seconds


def peak_megabytes(processes):
    """The larger worker's own peak plus its child's, or None where there is no /proc to say."""

    def peak(pid):
        kilobytes = Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return int(kilobytes) * 1024 / 1e6 + sum(map(peak, children))

    try:
        return max(peak(processes.running[name].pid) for name in WORKERS)
    except FileNotFoundError:
        return None


def approve_and_pay(claims):
    """Leaves what approving the year would, without the documents, and pays it in one run."""
    reviewer, preparer, authoriser = map(
        invented.staff, (Role.REVIEWER, Role.FINANCE, Role.FINANCE)
    )
    rows = {row.claim_id: row for row in ClaimYear.objects.filter(year=YEAR)}
    statements = Statement.objects.bulk_create(
        Statement(
            claim=claim,
            year=YEAR,
            revision=1,
            number=f"{claim.reference}-{YEAR}-1",
            calculation_id=rows[claim.pk].current_id,
            parties={},
            approved_by=reviewer,
        )
        for claim in claims
    )
    for statement in statements:
        rows[statement.claim_id].statement = statement
    ClaimYear.objects.bulk_update(rows.values(), ["statement"], batch_size=500)
    ClaimYear.objects.update(confirmed_at=timezone.now())
    LedgerEntry.objects.bulk_create(map(_entry, statements))
    spans = (
        PaidSpan(
            claim=claim,
            year=YEAR,
            mpan=supply.mpan,
            first_day=max(supply.period.first, DAYS[0]),
            last_day=DAYS[-1],
        )
        for claim in claims
        for supply in claim.network.listed
    )
    PaidSpan.objects.bulk_create(spans, batch_size=5000)
    invented.analyse()
    day = next_working_day(timezone.localdate())
    run = prepare_run(preparer=preparer, areas=AREAS, processing_date=day, today=day)
    authorise_run(run=run, authoriser=authoriser, today=day)
    # Not `mark_sent`, which would set the workers to writing a PDF for every payee.
    PaymentRun.objects.update(status="sent")
    run.payments.update(status="sent")
    mark_paid(run=run, user=preparer, paid_date=day, today=day)
    run_due_jobs()  # Its emails. This process does not tell the workers of its jobs.
    invented.analyse()


def _entry(statement):
    network = statement.claim.network
    return LedgerEntry(
        statement=statement,
        kind=LedgerEntry.Kind.REBATE,
        amount=statement.claim.expected,
        operator=network.operator,
        network=network,
        area=network.area,
        boundary=network.boundary,
        year=YEAR,
        is_illustrative=False,
    )


def bulk_approval(results):
    """What a reviewer's page of ticked years asks for."""
    rows = list(ClaimYear.objects.to_approve()[:100])
    reviewer, seen = invented.staff(Role.REVIEWER), [row.current_id for row in rows]
    seconds, _ = timed(approve_years, approver=reviewer, seen=seen, today=timezone.localdate())
    posted = LedgerEntry.objects.filter(year=YEAR + 1).values_list("amount", flat=True)
    check("The amounts posted", sorted(posted), sorted(row.current.total for row in rows))
    results.add(f"Approve {len(rows)} years at once", seconds)


def payment_report(results, processes, claims):
    seconds, done = timed(processes.command, "payment_report", f"--year={YEAR}")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    expected = sum(claim.expected for claim in claims)
    check("The report's rows", len(rows), len(claims))
    for column in ("calculated", "rebate", "paid"):
        check(f"The total {column}", sum(Decimal(row[column]) for row in rows), expected)
    results.add("`payment_report`", seconds, f"{len(rows):,} rows", "5 s", seconds <= 5)
    for kind, name, start in (("xlsx", "spreadsheet", b"PK"), ("pdf", "PDF", b"%PDF")):
        seconds, (total, content) = timed(_report_as, kind)
        check(f"The {name}", (total, content[: len(start)]), (expected, start))
        results.add(f"The same report as a {name}", seconds, "", "5 s", seconds <= 5)


def _report_as(kind):
    report = annual_report(year=YEAR, areas=AREAS, basis=Basis.EARNED)
    return report.total.paid, report_file(report, kind).content
