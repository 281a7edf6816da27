from rebates.payments.models.ledger import LedgerEntry
from rebates.payments.models.payments import Payment, PaymentLine
from rebates.payments.models.runs import PaymentRun, RunArea, RunFiles

__all__ = ["LedgerEntry", "Payment", "PaymentLine", "PaymentRun", "RunArea", "RunFiles"]
