"""Why an automatic check cannot be made. Each function gives a sentence, or "" if it can."""

from portal.formatting import counted
from rebates.review.facts import Facts
from tariffs.method.catalogue import TARIFFS


def no_figures(facts: Facts) -> str:
    if facts.claim.is_calculating:
        return "The figures are being calculated."
    return "" if facts.years else "No year has figures yet."


def no_extract(facts: Facts) -> str:
    if facts.not_in_extract == facts.mpans:
        return "None of its MPANs is in our registration extract."
    return ""


def unknown_tariffs(facts: Facts) -> str:
    energised = (supply for supply in facts.supplies if not supply.is_de_energised)
    unknown = {supply.mpan for supply in energised if facts.tariff_of(supply) not in TARIFFS}
    return f"We do not know the tariff of {counted(len(unknown), 'MPAN')}." if unknown else ""


def no_llfcs(facts: Facts) -> str:
    """Say if an LLFC or the schedules are missing. An MPAN in the extract needs no LLFC."""
    records = facts.records
    if any(not all(row.llfc for row in records.listed[mpan]) for mpan in facts.not_in_extract):
        return no_extract(facts) or "Some MPANs have no LLFC, and are not in our extract."
    rows = (
        row for mpan in facts.mpans for row in (*records.listed[mpan], *records.effective[mpan])
    )
    if any(row.llfc for row in rows) and not facts.schedules.tariffs:
        return "We hold no schedule of charges with LLFCs for this area."
    return ""


def uncalculated_customers(facts: Facts) -> str:
    if obstacle := no_figures(facts):
        return obstacle
    held = max(row.current.held_mpans for row in facts.years)
    return f"There is no figure for {counted(held, 'held MPAN')}." if held else ""


def unsettled_boundary(facts: Facts) -> str:
    return "The boundary is not settled." if facts.network.is_boundary_unsure else ""


def ownership_not_asked(facts: Facts) -> str:
    return "" if facts.network.wires_owner else "The operator has not said who owns the wires."
