"""What a schedule of charges gives: area, year, published rates, LLFCs, bands and adders."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from portal.tables.problems import Problem, UnreadableFile
from portal.tables.sources import Source
from tariffs.method.rates import Rates
from tariffs.method.values import Forecast, TariffValues, YearValues
from tariffs.schedule.charges import Charges, find_adders, find_charges, read_adders, read_charges
from tariffs.schedule.finding import AS_PUBLISHED, open_schedule
from tariffs.schedule.identity import identify
from tariffs.schedule.time_bands import find_time_bands, read_time_bands

NO_CHARGES = (
    "We could not find the LV and HV charges (Annex 1): a table with a row for each tariff, and "
    f"columns for the red, amber, green and fixed charges. {AS_PUBLISHED}"
)
NO_TIME_BANDS = (
    "We could not find the time bands (Annex 1): a table with rows for weekdays and weekends, "
    f"and columns headed Red, Amber and Green Time Band. {AS_PUBLISHED}"
)
NO_ADDERS = (
    "We could not find the pass-through costs (Annex 7): a table with a row for each tariff, and "
    f"columns for the Supplier of Last Resort and bad debt adders. {AS_PUBLISHED}"
)
NOT_FINAL = "This schedule is not marked as final. Check that suppliers were billed these rates."


@dataclass(frozen=True)
class Schedule:
    """What a schedule gives. Its `values` have no levels, residual or forecasts."""

    values: YearValues
    notes: Sequence[str]


def read_schedule(source: Source) -> Schedule:
    """Read a schedule of charges. Raises `UnreadableFile`, with every table's problems at once."""
    pages = open_schedule(source)
    problems: list[Problem] = []
    notes: list[Problem] = []
    with _kept_in(problems):
        identity = identify(source.name, pages)
    if (charges_table := find_charges(pages)) is None:
        raise UnreadableFile([Problem(NO_CHARGES, source.name), *problems])
    with _kept_in(problems):
        charges = read_charges(charges_table, notes)
    with _kept_in(problems):
        if (bands_table := find_time_bands(pages, beside=charges_table.found.page)) is None:
            raise UnreadableFile([Problem(NO_TIME_BANDS, source.name)])
        time_bands = read_time_bands(bands_table)
    with _kept_in(problems):
        if (adders_table := find_adders(pages)) is None:
            raise UnreadableFile([Problem(NO_ADDERS, source.name)])
        adders = read_adders(adders_table, notes)
    if problems:
        raise UnreadableFile(problems)
    tariffs = {
        name: TariffValues(
            levels={},
            residual=Rates(),
            pass_through=Rates(fixed=adders[name]),
            published=own.published,
            forecast=Forecast(),
            llfcs=own.llfcs,
        )
        for name, own in charges.items()
    }
    return Schedule(
        YearValues(identity.area, identity.year, tariffs, time_bands),
        [*([] if identity.is_final else [NOT_FINAL]), *map(str, notes), *_shared_llfcs(charges)],
    )


@contextmanager
def _kept_in(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except UnreadableFile as refusal:
        problems += refusal.problems


def _shared_llfcs(charges: Mapping[str, Charges]) -> list[str]:
    tariffs = defaultdict(list)
    for name, own in charges.items():
        for llfc in own.llfcs:
            tariffs[llfc].append(name)
    return [
        f"LLFC {llfc} is on {' and on '.join(names)}. Anyone who gives it will be asked which."
        for llfc, names in sorted(tariffs.items())
        if len(names) > 1
    ]
