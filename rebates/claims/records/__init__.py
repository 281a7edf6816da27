"""The DNO's own records: what each figure rests on, what is still needed, and loading them."""
