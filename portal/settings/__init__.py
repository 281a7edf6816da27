"""`local` runs on one machine with nothing set up; `production` is for a live service."""
