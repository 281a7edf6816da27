"""Payment runs and corrections for tests, made through the real services."""

from django.utils import timezone

from portal.models import Role
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.payments import runs, settlement
from rebates.payments.balances import balances, total
from rebates.payments.models import LedgerEntry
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


def prepared_run(preparer=None, areas=None):
    preparer, today = preparer or build.staff(Role.FINANCE), timezone.localdate()
    areas = areas or preparer.areas_for(Role.FINANCE)
    return runs.prepare_run(preparer=preparer, areas=areas, processing_date=today, today=today)


def authorised_run(run=None):
    run = run or prepared_run()
    runs.authorise_run(run=run, authoriser=build.staff(Role.FINANCE), today=timezone.localdate())
    return run


def sent_run(run=None):
    run = authorised_run(run)
    settlement.mark_sent(run=run, user=run.prepared_by)
    return run


def paid_run(run=None):
    run, today = sent_run(run), timezone.localdate()
    settlement.mark_paid(run=run, user=run.prepared_by, paid_date=today, today=today)
    return run


def send_back(payment, reason="Account closed"):
    settlement.return_payment(
        payment=payment, user=payment.run.prepared_by, reason=reason, today=timezone.localdate()
    )


def balance():
    return total(balances(LedgerEntry.objects.all(), "operator").values())
