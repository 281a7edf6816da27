"""The other ways in which a private network is charged, and what the rebate scheme costs."""
