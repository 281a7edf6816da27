"""The annual run, its approval and the payment report, for the whole country."""

import csv
import time
from decimal import Decimal
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from portal.areas import AREAS
from portal.jobs.queue import UNFINISHED
from portal.models import Job, Role
from rebates.claims.models import ClaimYear
from rebates.payments.downloads import take_bacs_file
from rebates.payments.models import LedgerEntry
from rebates.payments.report import Basis, annual_report
from rebates.payments.report_files import report_file
from rebates.payments.runs import authorise_run, prepare_run
from rebates.payments.settlement import mark_paid, mark_sent
from rebates.payments.working_days import next_working_day
from rebates.review.approval import approve_year
from rebates.review.models import BulkApproval
from tests.benchmark import invented
from tests.benchmark.arithmetic import YEAR
from tests.benchmark.table import WrongResult, check, timed

WORKERS = ("worker-1", "worker-2")
PATIENCE_SECONDS = 600
# A command does this, since the benchmark's own process cannot tell the workers of a job.
START_APPROVING = """
from portal.models import User
from rebates.claims.models import ClaimYear
from rebates.review.bulk import start_bulk_approval
seen = list(ClaimYear.objects.to_approve().values_list("current", flat=True))
start_bulk_approval(approver=User.objects.get(pk=%d), seen=seen)
"""


def annual_run(processes, year=YEAR):
    """The command, from its start until the workers have sent the last of its emails."""
    done = processes.command("annual_run", f"--year={year}")
    check(f"annual_run's exit status ({done.stderr[-500:]})", done.returncode, 0)
    _wait_until(processes, lambda: not Job.objects.filter(status__in=UNFINISHED).exists())


def _wait_until(processes, is_finished):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_finished():
        processes.check()
        errors = Job.objects.exclude(error="").values_list("error", flat=True)
        check("The jobs' errors", list(errors[:1]), [])
        if time.monotonic() > deadline:
            raise WrongResult("The workers did not finish.")
        time.sleep(0.25)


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


def start_workers(processes):
    processes.start_broker()
    for name in WORKERS:
        processes.start_worker(name, concurrency=1)


def stop_workers(processes):
    """Their waiting jobs are dropped, as thousands of PDFs would take an hour."""
    processes.stop(*WORKERS, "broker")
    Job.objects.filter(status__in=UNFINISHED).update(status=Job.Status.DONE)


def approve(processes, claims):
    """Have the workers approve the year in bulk, and return how long that took."""
    ClaimYear.objects.update(confirmed_at=timezone.now())
    reviewer, second = invented.staff(Role.REVIEWER), invented.staff(Role.REVIEWER)
    invented.analyse()
    done = processes.command("shell", "--no-imports", f"--command={START_APPROVING % reviewer.pk}")
    check(f"Starting to approve ({done.stderr[-500:]})", done.returncode, 0)
    bulk = BulkApproval.objects.filter(approver=reviewer)
    seconds, _ = timed(_wait_until, processes, lambda: bulk.filter(done=len(claims)).exists())
    stop_workers(processes)
    left = list(ClaimYear.objects.to_approve().select_related("claim__network"))
    large = {claim.pk for claim in claims if claim.expected > settings.SECOND_APPROVAL_OVER}
    check("The years left for a second person", {row.claim_id for row in left}, large)
    for row in left:
        approve_with_two(row, reviewer, second)
    posted = dict(LedgerEntry.objects.values_list("network", "amount"))
    check("The amounts posted", posted == {c.network_id: c.expected for c in claims}, True)
    return seconds


def approve_with_two(row, reviewer, second):
    today, seen = timezone.localdate(), row.current_id
    approve_year(claim_year=row, approver=reviewer, agreed_by=second, seen=seen, today=today)


def pay():
    preparer, authoriser = invented.staff(Role.FINANCE), invented.staff(Role.FINANCE)
    invented.analyse()
    today = next_working_day(timezone.localdate())
    day = next_working_day(today)
    run = prepare_run(preparer=preparer, areas=AREAS, processing_date=day, today=today)
    authorise_run(run=run, authoriser=authoriser, today=today)
    take_bacs_file(run=run, user=preparer)
    mark_sent(run=run, user=preparer)
    paid = next_working_day(day)
    mark_paid(run=run, user=preparer, paid_date=paid, today=paid)
    Job.objects.filter(status__in=UNFINISHED).update(status=Job.Status.DONE)
    invented.analyse()


def payment_report(results, processes, claims):
    seconds, done = timed(processes.command, "payment_report", f"--year={YEAR}")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    expected = sum(claim.expected for claim in claims)
    check("The report's rows", len(rows), len(claims))
    for column in ("calculated", "rebate", "paid"):
        check(f"The total {column}", sum(Decimal(row[column]) for row in rows), expected)
    for kind, start in (("xlsx", b"PK"), ("pdf", b"%PDF")):
        writing, (total, content) = timed(_report_as, kind)
        check(f"The report as {kind}", (total, content[: len(start)]), (expected, start))
        seconds = max(seconds, writing)
    work = "Payment report, in its slowest format"
    results.add_in_seconds(work, seconds, "", "5 s", lambda slowness: seconds <= 5 * slowness)


def _report_as(kind):
    report = annual_report(year=YEAR, areas=AREAS, basis=Basis.EARNED)
    return report.total.paid, report_file(report, kind).content
