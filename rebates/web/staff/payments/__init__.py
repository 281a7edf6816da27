from rebates.web.staff.payments import bank, ledger, payments, runs

__all__ = ["bank", "ledger", "payments", "runs"]
