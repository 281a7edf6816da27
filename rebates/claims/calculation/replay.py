"""Calculating a stored calculation again, whichever version of the method made it."""

from dataclasses import dataclass

from rebates.claims.models import Calculation
from tariffs.method.version import METHOD_VERSION, can_follow
from tariffs.method.working import YearRebate


@dataclass(frozen=True)
class Replay:
    """The working that a calculation must match, and a phrase that says `how` it was got."""

    working: YearRebate
    how: str


def replay(calculation: Calculation) -> Replay:
    """Replay by the version that made it, if its rules are kept.

    Otherwise try today's. If that differs, only the stored working is left to check the total by.
    """
    version, inputs = calculation.method_version, calculation.inputs
    if can_follow(version):
        working = inputs.calculate(calculation.value_set, version)
        return Replay(working, f"by replaying version {version} of the method")
    working = inputs.calculate(calculation.value_set)
    if working.agrees_with(calculation.working):
        how = f"by replaying version {METHOD_VERSION}, which gives what version {version} gave"
        return Replay(working, how)
    how = f"against the stored working, as version {version} of the method is no longer kept"
    return Replay(calculation.working, how)
