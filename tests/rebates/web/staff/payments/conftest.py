from tests.rebates.payments.conftest import _no_statement_files, quick_remittances  # noqa: F401
