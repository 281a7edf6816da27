"""Loading a claim's inputs, calculating each year, and storing the result."""
