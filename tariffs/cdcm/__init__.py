"""The files that give what a schedule lacks: the CDCM's inputs, or else its levels ready made."""
