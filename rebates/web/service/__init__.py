"""What any public service offers: its notices, how to complain, and control of one's own data."""
