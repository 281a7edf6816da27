"""Every screen and route. No rule lives here."""
