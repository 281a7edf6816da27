from tests.routes.page import FINANCE, MONEY, OWNER, admin, form, show

RUN = admin("payments_paymentrun")
PAYMENT = admin("payments_payment")
LEDGER = admin("payments_ledgerentry")

PAGES = [
    *show(OWNER, "payments:list", ".operator"),
    *show(OWNER, "payments:detail remittance", ".payment"),
    *show(OWNER, "payments:detail", ".returned_payment"),
    *show(MONEY, "admin:operators_bankaccount_changelist"),
    *show(MONEY, "admin:operators_bankaccount_change", ".account", changers=FINANCE),
    *show(MONEY, LEDGER + "changelist report"),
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
