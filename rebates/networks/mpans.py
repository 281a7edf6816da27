"""MPAN cores: 13 digits, of which two name the distributor and the last is a check digit."""

WEIGHTS = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)


def check_digit(first_twelve: str) -> str:
    total = sum(int(digit) * weight for digit, weight in zip(first_twelve, WEIGHTS, strict=True))
    return str(total % 11 % 10)


def invented_mpan(area: int, serial: int) -> str:
    """A valid MPAN for the demo, examples and the benchmark."""
    first_twelve = f"{area}9999{serial:06}"
    return first_twelve + check_digit(first_twelve)
