"""Each thing that an amendment can do. `amendments.propose` takes any of them."""

import msgspec

from rebates.review.models import Amendment
from rebates.review.remedies.appeals import DismissAppeal, UpholdAppeal
from rebates.review.remedies.approvals import ApproveClaim, ApproveYear
from rebates.review.remedies.base import Preview, Remedy
from rebates.review.remedies.claims import RedateClaim, ReopenClaim, RevokeApproval
from rebates.review.remedies.figures import QueryFigure, RefuseFigure, RestoreFigure
from rebates.review.remedies.networks import CorrectNetwork, Transfer

__all__ = [
    "ApproveClaim",
    "ApproveYear",
    "CorrectNetwork",
    "DismissAppeal",
    "Preview",
    "QueryFigure",
    "RedateClaim",
    "RefuseFigure",
    "Remedy",
    "ReopenClaim",
    "RestoreFigure",
    "RevokeApproval",
    "Transfer",
    "UpholdAppeal",
    "remedy_of",
]


def remedy_of(amendment: Amendment) -> Remedy:
    """Return the remedy that an amendment stores."""
    return msgspec.convert(amendment.terms, Remedy.by_kind[amendment.kind])
