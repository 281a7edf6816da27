from rebates.payments.models.ledger import LedgerEntry
from rebates.payments.models.payees import Hold, LedgerCode, PayeeAccount, SupplierNumber
from rebates.payments.models.payments import Payment, PaymentLine
from rebates.payments.models.recoveries import DemandLetter, Recovery, WriteOffRequest
from rebates.payments.models.runs import PaymentRun, RunArea, RunFiles

__all__ = [
    "DemandLetter",
    "Hold",
    "LedgerCode",
    "LedgerEntry",
    "PayeeAccount",
    "Payment",
    "PaymentLine",
    "PaymentRun",
    "Recovery",
    "RunArea",
    "RunFiles",
    "SupplierNumber",
    "WriteOffRequest",
]
