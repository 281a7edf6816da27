from rebates.web.staff.payments import bank, ledger, payees, payments, runs

__all__ = ["bank", "ledger", "payees", "payments", "runs"]
