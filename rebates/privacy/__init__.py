"""Personal data: giving people a copy, closing accounts, and removing it when its time is up."""
