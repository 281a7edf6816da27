"""Managing agents' portfolios: many clients' blocks, claimed from one spreadsheet."""
