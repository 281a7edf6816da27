"""Networks, their MPANs and the evidence that they are Fully Settled."""
