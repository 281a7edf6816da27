"""What the alternatives share: a line of working, and a refusal."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class WorkingLine:
    """One figure of the working. `value` is unrounded, and `places` says how to show it."""

    paragraph: str
    what: str
    value: Decimal
    unit: str = ""
    places: int = 2


class CannotCalculate(Exception):
    """The rule gives no answer for these inputs. The message says why."""
