from rebates.payments.models.ledger import LedgerEntry

__all__ = ["LedgerEntry"]
