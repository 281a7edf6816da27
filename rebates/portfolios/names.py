"""Comparing the names of clients and blocks, however they were typed."""

import re
import unicodedata
from functools import lru_cache

SHORT_FORMS = {"limited": "ltd", "company": "co", "ct": "court", "hse": "house", "rd": "road"}
Words = tuple[str, ...]


@lru_cache(maxsize=8192)
def words_of(name: str) -> Words:
    """Split a name into plain words, so that `St. Mary's Ct 02` equals `st_marys_court2`."""
    plain = unicodedata.normalize("NFKD", name.casefold()).replace("&", " and ")
    plain = re.sub("['\u2019\u0300-\u036f]", "", plain)
    words = re.findall(r"[0-9]+|[^\W\d_]+", plain)
    return tuple(SHORT_FORMS.get(word, word.lstrip("0") or "0") for word in words)
