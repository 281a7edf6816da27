"""The charging rules as pure functions over frozen dataclasses: no Django, no clock, no I/O.

Numbers such as 88B are paragraphs of DCUSA Schedule 16 as drafted by DCP 328; numbers such as 4.58
are in its consultation. "Interpretation" marks our decision where the text is silent.
"""
