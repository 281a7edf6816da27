from decimal import Decimal

from django.utils import timezone

from rebates.payments import recovery
from rebates.payments.holds import place_hold
from rebates.payments.runs import drop_payment
from tests import build, pay
from tests.routes.page import FINANCE, MONEY, NOBODY, OWNER, admin, form, show

RUN = admin("payments_paymentrun")
PAYMENT = admin("payments_payment")
LEDGER = admin("payments_ledgerentry")
PAYEE = admin("payments_payeeaccount")

PAGES = [
    *show(OWNER, "payments:csv", ".operator"),
    *show(NOBODY, "payments:demand", ".demand"),
    *show(MONEY, PAYEE + "changelist debts debts_csv"),
    *show(MONEY, PAYEE + "change", ".operator"),
    *show(MONEY, PAYEE + "change", ".debtor"),
    *show(MONEY, PAYEE + "letter", ".demand"),
    *form(FINANCE, PAYEE + "hold release supplier demand receipt write_off", ".debtor"),
    *form(FINANCE, PAYEE + "agree decline", ".write_off_request"),
    *form(FINANCE, PAYEE + "reverse", ".receipt"),
    *show(MONEY, LEDGER + "export"),
    *form(FINANCE, LEDGER + "codes", is_personal=True),
    *form(FINANCE, PAYMENT + "drop", ".planned_payment"),
    *show(OWNER, "payments:list", ".operator"),
    *show(OWNER, "payments:detail remittance", ".payment"),
    *show(OWNER, "payments:detail", ".returned_payment"),
    *show(MONEY, "admin:operators_bankaccount_changelist"),
    *show(MONEY, "admin:operators_bankaccount_change", ".account", changers=FINANCE),
    *show(MONEY, LEDGER + "changelist report accrual accrual_csv"),
    *(page for e in ("csv", "xlsx", "pdf") for page in show(MONEY, LEDGER + "report_file", e)),
    *show(MONEY, LEDGER + "change", ".entry", status=302),
    *show(MONEY, PAYMENT + "changelist"),
    *show(MONEY, PAYMENT + "change remittance", ".payment"),
    *show(MONEY, PAYMENT + "change", ".returned_payment"),
    *form(FINANCE, PAYMENT + "return", ".payment"),
    *show(MONEY, RUN + "changelist due"),
    *form(FINANCE, RUN + "prepare"),
    *show(MONEY, RUN + "change csv", ".run"),
    *show(MONEY, RUN + "change", ".prepared_run"),
    *show(FINANCE, RUN + "bacs", ".run"),
    *form(FINANCE, RUN + "authorise cancel sent paid reject", ".prepared_run"),
]


def add_records(world):
    """Another operator, which was overpaid and has repaid a little."""
    world.planned_payment = world.prepared_run.payments.get()
    world.debtor = build.operator(name=world._say("debtor"))
    pay.overpaid_claim(paid_for=2, run_by=world.debtor, name=world._say("sold"))
    world.demand = recovery.issue_demand(
        operator=world.debtor, user=world.finance, today=timezone.localdate()
    )
    world.receipt = pay.receive(world.debtor, Decimal(10), reference=world._say("receipt"))
    world.write_off_request = pay.propose_write_off(
        world.debtor, Decimal(10), reason=world._say("write-off")
    )
    _with_reasons(world)


def _with_reasons(world):
    """A third, whose payment is dropped, and which is then held."""
    operator = pay.payable_claim().network.operator
    dropped = pay.prepared_run(world.finance).payments.get(operator=operator)
    drop_payment(payment=dropped, user=world.finance, reason=world._say("drop"))
    place_hold(operator=operator, user=world.finance, reason=world._say("hold"))
