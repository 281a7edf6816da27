"""Payment runs and corrections for tests, made through the real services."""

from django.conf import settings
from django.utils import timezone

from portal.models import Role
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.payments import recovery, runs, settlement
from rebates.payments.balances import balances, total
from rebates.payments.downloads import take_bacs_file
from rebates.payments.models import LedgerEntry
from rebates.payments.working_days import next_working_day, previous_working_day
from tests import build


def payable_claim(homes=1, run_by=None, area=22, **network_details):
    """An approved claim, for an operator whose bank details are verified."""
    supplies = build.homes(homes, area)
    claim = build.approved_claim(run_by=run_by, supplies=supplies, area=area, **network_details)
    if claim.network.operator.bank_account.verified_at is None:
        build.verify_bank(claim.network.operator)
    return claim


def correct(claim, *, homes):
    """Change how many homes a claim lists, and approve the adjustment."""
    network = claim.network
    supplies = listed_supplies(network) + build.homes(homes, network.area)
    replace_list(network=network, user=build.owner(claim), supplies=supplies[:homes])
    build.work()
    build.approve(claim)


def prepared_run(preparer=None, areas=None, today=None):
    """For the earliest processing date that the controls allow."""
    preparer, today = preparer or build.staff(Role.FINANCE), today or timezone.localdate()
    areas = areas or preparer.areas_for(Role.FINANCE)
    day = next_working_day(today) if settings.STRICT_CONTROLS else today
    return runs.prepare_run(preparer=preparer, areas=areas, processing_date=day, today=today)


def authorised_run(run=None):
    run, today = run or prepared_run(), timezone.localdate()
    if settings.STRICT_CONTROLS:
        today = previous_working_day(run.processing_date)
    runs.authorise_run(run=run, authoriser=build.staff(Role.FINANCE), today=today)
    return run


def sent_run(run=None):
    run = authorised_run(run)
    if settings.STRICT_CONTROLS:
        take_bacs_file(run=run, user=run.prepared_by)
    settlement.mark_sent(run=run, user=run.prepared_by)
    return run


def paid_run(run=None):
    """Under strict controls a new run starts two working days ago, so that it is paid today."""
    day = timezone.localdate()
    if settings.STRICT_CONTROLS:
        run = run or prepared_run(today=previous_working_day(previous_working_day(day)))
        day = next_working_day(run.processing_date)
    run = sent_run(run)
    settlement.mark_paid(run=run, user=run.prepared_by, paid_date=day, today=day)
    return run


def overpaid_claim(*, paid_for=3, homes=1, **details):
    """A claim that was paid for more homes than it now has."""
    claim = payable_claim(homes=paid_for, **details)
    paid_run()
    correct(claim, homes=homes)
    return claim


def receive(operator, amount, user=None, reference="Bank transfer"):
    today = timezone.localdate()
    return recovery.record_receipt(
        operator=operator,
        user=user or build.staff(Role.FINANCE),
        amount=amount,
        received_date=today,
        reference=reference,
        today=today,
    )


def propose_write_off(operator, amount, user=None, reason="It has been dissolved"):
    user = user or build.staff(Role.FINANCE)
    return recovery.propose_write_off(operator=operator, user=user, amount=amount, reason=reason)


def write_off(operator, amount):
    request, second = propose_write_off(operator, amount), build.staff(Role.FINANCE)
    return recovery.agree_write_off(request=request, user=second, today=timezone.localdate())


def send_back(payment, reason="Account closed"):
    settlement.return_payment(
        payment=payment, user=payment.run.prepared_by, reason=reason, today=timezone.localdate()
    )


def balance():
    return total(balances(LedgerEntry.objects.all(), "operator").values())
