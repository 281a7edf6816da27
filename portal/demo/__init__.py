"""Running the whole portal on one machine, with nothing else installed."""
