import pytest


@pytest.fixture(autouse=True)
def _no_statement_files(monkeypatch):
    """Statements' PDFs are slow to draw, and nothing here reads them."""
    monkeypatch.setattr(
        "rebates.claims.statements.documents.issue_documents", lambda **arguments: None
    )


@pytest.fixture
def quick_remittances(monkeypatch):
    for module in ("remittances", "recovery"):
        monkeypatch.setattr(f"rebates.payments.{module}.render_pdf", lambda *arguments: b"%PDF-")
