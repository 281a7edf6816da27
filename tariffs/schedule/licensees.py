"""The 14 licensees, by the names under which they publish or once published."""

import re

_NGED = r"(?:western power(?: distribution)?|national grid(?: electricity distribution)?|wpd|nged)"
_UKPN = r"(?:uk power networks|ukpn|edf energy networks)"
_NPG = r"(?:northern power ?grid|npg|ce electric)"
_SSEN = r"(?:scottish (?:and )?southern (?:electricity|energy) networks|ssen)"
_SPEN = r"(?:sp energy networks|scottish ?power energy networks|spen)"

# Matched against lower-case words with single spaces.
_NAMES = {
    10: rf"(?<!south )eastern power networks?|{_UKPN} east(?:ern)?|epn",
    11: rf"{_NGED} east midlands|central networks east|east midlands electricity|emeb",
    12: rf"london power networks?|{_UKPN} london|london electricity|lpn",
    13: rf"(?:sp ?)?manweb|{_SPEN} merseyside|spm",
    14: rf"{_NGED} (?:west )?midlands|central networks west|(?<!east )midlands electricity|mide",
    15: rf"{_NPG} north ?east|northern electric(?: distribution)?|nedl",
    16: r"electricity north ?west|united utilities electricity|norweb|enwl?",
    17: rf"scottish hydro(?: ?electric)?|{_SSEN} north|shepd",
    18: rf"(?:sp|scottish ?power) distribution|{_SPEN} (?:south(?:ern)? )?scotland|spd",
    19: rf"south ?eastern power networks?|{_UKPN} south ?east(?:ern)?|seeboard|spn",
    20: rf"southern electric|{_SSEN} south|sepd",
    21: rf"{_NGED} south wales|south wales electricity|swalec|swae",
    22: rf"{_NGED} south ?west|south western electricity|sweb",
    23: rf"{_NPG} yorkshire|yorkshire electricity|yedl",
}
_PATTERNS = {area: re.compile(rf"\b(?:{names})\b") for area, names in _NAMES.items()}


def areas_named(text: str) -> set[int]:
    """The licence areas whose licensees `text` names."""
    words = re.sub(r"\b(?:plc|ltd|limited)\b", " ", text.casefold())
    words = re.sub(r"[\W_]+", " ", words)
    return {area for area, pattern in _PATTERNS.items() if pattern.search(words)}
