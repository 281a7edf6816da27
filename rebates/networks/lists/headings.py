"""The headings that people give to each field, best first."""


def _spelt(names: str, *forms: str) -> list[str]:
    return [form.format(name) for name in names.split(", ") for form in ("{}", *forms)]


_DATE_FORMS = ("{} date", "date {}", "date of {}", "{} (dd/mm/yyyy)", "{} date (dd/mm/yyyy)")
ALIASES = {
    "mpan": _spelt(
        "MPAN, MPAN core, core MPAN, MPANs, MPAN number, MPAN no, full MPAN, import MPAN, "
        "supply number, supply no, S number, MSID, metering system ID, core, meter point, "
        "meter point administration number, metering point"
    ),
    "tariff": _spelt(
        "DUoS tariff, DUoS tariff name, DNO tariff, CDCM tariff, distribution tariff, "
        "network tariff, tariff, tariff name, tariff description, tariff type"
    ),
    "llfc": _spelt(
        "LLFC, LLFC ID, LLFC code, LLF, LLF class, line loss factor class, line loss factor, "
        "line loss factor class ID, DUoS tariff ID, tariff ID, tariff code"
    ),
    "first": _spelt(
        "from, first day, start, effective from, valid from, EFD, supply start, supplied from, "
        "on network from, connected, connection, energised, energisation, joined, since",
        *_DATE_FORMS,
    ),
    "last": _spelt(
        "to, last day, end, effective to, valid to, ETD, supply end, supplied to, until, "
        "on network to, disconnected, disconnection, left, ended, finish",
        *_DATE_FORMS,
    ),
    "capacity": _spelt(
        "capacity, agreed capacity, agreed supply capacity, ASC, MIC, maximum import capacity, "
        "max import capacity, import capacity, agreed import capacity, supply capacity, "
        "available capacity, agreed kVA, kVA",
        "{} kVA",
        "{} in kVA",
    ),
    "site": _spelt("billing site, site group, site ID, site reference, site ref, site"),
}
