from rebates.payments.admin import bank, ledger, payments, runs

__all__ = ["bank", "ledger", "payments", "runs"]
