from rebates.claims.models.basis import CalculationBasis
from rebates.claims.models.calculations import Calculation, CalculationDetail, ClaimYear
from rebates.claims.models.claims import Claim, Declaration, Message
from rebates.claims.models.statements import PaidSpan, Statement, StatementDocuments

__all__ = [
    "Calculation",
    "CalculationBasis",
    "CalculationDetail",
    "Claim",
    "ClaimYear",
    "Declaration",
    "Message",
    "PaidSpan",
    "Statement",
    "StatementDocuments",
]
