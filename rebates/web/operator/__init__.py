"""The pages on which operators register, claim and follow their claims."""
