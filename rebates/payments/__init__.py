"""The ledger, payment runs and finance's reports."""
