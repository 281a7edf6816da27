"""Pages that need no account: the estimate, the rebate tables, the scheme and help."""
