"""A statement's PDF and spreadsheet."""


def issue_documents(*, statement_id: int) -> None:
    """A job."""
