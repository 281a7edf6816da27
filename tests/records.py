"""The DNO's records, and an operator's readings, saved through the real services."""

from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np

from portal.files import store_file
from portal.models import Role
from portal.tables.sources import Source
from rebates.claims import annual
from rebates.demo.invented_files import readings
from rebates.metering.readers import read
from rebates.metering.saving import save_usage
from rebates.networks.registration import save_extract
from tariffs.method.periods import Period
from tests import build

JUNE = Period(date(2022, 6, 1), date(2022, 6, 30))
WORKS = "LV Site Specific Band 1"


def works(period=JUNE, capacity_kva=Decimal(70), tariff=WORKS, **fields):
    """A Site Specific customer."""
    [supply] = build.homes(tariff=tariff, period=period, capacity_kva=capacity_kva, **fields)
    return supply


def steady(mpan, period=JUNE, **kwh):
    """A file with the same reading in every half hour, such as `steady(mpan, AI=10)`."""
    return readings({(mpan, name): np.full(48, each) for name, each in kwh.items()}, period)


def bills(mpan, *amounts):
    """A billing extract, from pairs of a period and its pounds."""
    rows = (f"{mpan},{days.first},{days.last},100,200,300,{pounds}\n" for days, pounds in amounts)
    return ("MPAN,From,To,Red,Amber,Green,Amount\n" + "".join(rows)).encode()


def send(content, network):
    """The operator uploads it."""
    return _save(content, build.owner(network), network)


def load(content, by=None):
    """A reviewer uploads it as the DNO's own."""
    return _save(content, by or build.staff(Role.REVIEWER), None)


def register(*supplies, by=None):
    save_extract(reviewer=by or build.staff(Role.REVIEWER), supplies=supplies)
    build.work()


def year(claim, number=2022):
    return claim.years.with_state().get(year=number)


def move_to(clock, *day):
    """Go to that day, and do what beat would."""
    clock.move_to(datetime(*day, 9, tzinfo=UTC))
    annual.monthly_round()
    build.work()


def _save(content, user, network):
    [saved] = save_usage(
        file=store_file("usage.csv", content),
        contents=read(Source.from_bytes("usage.csv", content)),
        user=user,
        network=network,
    )
    build.work()
    return saved
