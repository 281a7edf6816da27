"""Half-hourly readings and billed amounts: reading them, storing them and finding them."""
