"""Line loss factor classes (LLFCs): three letters or digits, however a spreadsheet left them."""

import re

from portal.errors import Refused
from portal.tables.cells import quoted

_NOTHING = frozenset({"", "-", "0", "N/A", "NA", "NONE", "TBA", "TBC"})
_DASH = re.compile(r" ?(?:[-\u2010-\u2015]|\bTO\b) ?")
_SEPARATOR = re.compile(r"(?:[ ,;&/]|\bAND\b|\bOR\b|\.(?= |$))+")
_RANGE = re.compile(r"([A-Z]{0,2})([0-9]{1,3})-\1([0-9]{1,3})")


class BadLlfc(Refused, ValueError):
    """Text is not an LLFC, or a list of them."""


def read_llfc(text: str) -> str:
    """One code, with its leading zeros restored: `9` is `009`. `1E1` is a code, not a number."""
    code = re.sub(r"(?<=[0-9])\.0+$", "", text.strip().upper())
    if not re.fullmatch(r"[A-Z0-9]{1,3}", code):
        raise BadLlfc(
            f"{quoted(text)} is not an LLFC. An LLFC is three letters or digits, "
            "such as 010 or N12."
        )
    return code.zfill(3)


def read_llfcs(text: str) -> tuple[str, ...]:
    """The codes in a schedule's cell, sorted. It may hold a list, ranges or nothing."""
    plain = " ".join(re.sub(r"\([^()]*\)|\*", " ", text).upper().split())
    plain = _DASH.sub("-", plain)
    if plain in _NOTHING:
        return ()
    parts = filter(None, _SEPARATOR.split(plain))
    return tuple(sorted({code for part in parts for code in _codes(part)}))


def _codes(part: str) -> list[str]:
    if span := _RANGE.fullmatch(part):
        prefix, first, last = span[1], int(span[2]), int(span[3])
        if first > last:
            raise BadLlfc(f"The range of LLFCs '{part}' runs backwards. Put the lower code first.")
        return [read_llfc(f"{prefix}{n:0{3 - len(prefix)}}") for n in range(first, last + 1)]
    if re.fullmatch(r"[0-9]{4,15}", part):
        # Excel reads "964,965" as one number, and its commas always stand three digits apart.
        return [read_llfc(code) for code in f"{int(part):,}".split(",")]
    return [read_llfc(part)]
