"""Operators, networks and claims, inserted in bulk because the services would take an hour."""

import itertools
from dataclasses import replace
from datetime import date

import numpy as np
from django.db import connection
from django.utils import timezone

from portal.areas import AREAS
from portal.files import store_file
from portal.models import Event, Grant, Job, Role, UnsentEmail, User
from rebates.claims.models import Claim, Declaration
from rebates.metering.models import ReadingBlock, UsageFile
from rebates.networks.models import ListedSupply, Network, RegisteredSupply
from rebates.networks.models.supplies import AcceptedSupply, stored_days
from rebates.networks.mpans import invented_mpan
from rebates.operators.models import BankAccount, Membership, Operator
from tariffs.method.periods import Period
from tariffs.method.supplies import ALWAYS, Supply
from tariffs.publishing import draft_values, publish_values
from tariffs.reference import load_reference, reference_values
from tests.benchmark.arithmetic import CAPACITY_KVA, DAYS, STARTS, YEAR, expected_rebate, readings

# Before the year ended, so that the annual run must also ask each operator to confirm it.
REQUESTED = date(YEAR + 1, 1, 10)
FULLY_SETTLED_FROM = date(2019, 6, 1)
SIZES = (4, 6, 8, 12, 15, 20, 25, 40, 50, 120)  # MPANs. The average is 30.
NETWORKS_AN_OPERATOR = 5
AGGREGATED = (
    *["Domestic Aggregated"] * 16,
    "Non-Domestic Aggregated Band 1",
    "Non-Domestic Aggregated Band 2",
    "Non-Domestic Aggregated Band 3",
    "Domestic Aggregated (Related MPAN)",
    "LV Generation Aggregated",
)
SITE_SPECIFIC = ("LV Site Specific Band 1", "LV Site Specific Band 2")
ADDRESS = {"address": "1 Example Road\nExampleton", "postcode": "EX1 1AA"}
_people, _mpans = itertools.count(), itertools.count(1)


def publish_two_years():
    for area in AREAS:
        load_reference(area)
        values = replace(reference_values(area), year=YEAR + 1)
        publish_values(
            draft=draft_values(values=values, source="Invented", author=None), publisher=None
        )


def start_afresh():
    """Everything goes but the charging values, the people and the files."""
    models = (Operator, RegisteredSupply, UsageFile, Event, Grant, Job, UnsentEmail)
    tables = (model._meta.db_table for model in models)
    with connection.cursor() as cursor:
        cursor.execute(f"TRUNCATE {', '.join(tables)} CASCADE")


def analyse():
    """What autovacuum would have done by the time that a real database was this size."""
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")


def people(count, **fields):
    return User.objects.bulk_create(
        User(email=f"person{next(_people)}@example.com", **fields) for _ in range(count)
    )


def staff(role):
    [person] = people(1, is_staff=True)
    Grant.objects.bulk_create(Grant(user=person, role=role, area=area) for area in AREAS)
    return person


def operators(count):
    """Each has one user, as `owner`, and a verified bank account."""
    rows = Operator.objects.bulk_create(
        Operator(name=f"Example Estates {n} Ltd", contact_name="Site manager", **ADDRESS)
        for n in range(count)
    )
    [verifier] = people(1, is_staff=True)
    for operator, owner in zip(rows, people(count), strict=True):
        operator.owner = owner
    Membership.objects.bulk_create(Membership(operator=row, user=row.owner) for row in rows)
    BankAccount.objects.bulk_create(
        BankAccount(
            operator=row,
            account_name="Example Estates",
            sort_code="000001",
            account_number=f"{row.pk:08}",
            added_by=row.owner,
            verified_by=verifier,
            verified_at=timezone.now(),
        )
        for row in rows
    )
    return rows


def site(area):
    serial = next(_mpans)
    tariff = SITE_SPECIFIC[serial // 100 % 2]
    return Supply(invented_mpan(area, serial), tariff=tariff, capacity_kva=CAPACITY_KVA)


def customers(count, area, counter):
    """One in 100 is Site Specific, and one in 20 joins during the year."""
    for n in itertools.islice(counter, count):
        if n % 100 == 99:
            yield site(area)
        else:
            period = Period(DAYS[n % 365], date.max) if n % 20 == 7 else ALWAYS
            yield Supply(invented_mpan(area, next(_mpans)), period, AGGREGATED[n % len(AGGREGATED)])


def network(operator, supplies, area=22, boundary="HV"):
    """Not yet saved. It keeps its list as `listed`."""
    row = Network(
        operator=operator,
        name=f"Example Wharf {supplies[0].mpan[6:12]}",
        area=area,
        nation=AREAS[area].nation,
        boundary=boundary,
        arrangement="fully_settled",
        fully_settled_from=FULLY_SETTLED_FROM,
        wires_owner="operator",
        claimant_capacity="officer",
        **ADDRESS,
    )
    row.listed = supplies
    return row


def save_networks(networks):
    Network.objects.bulk_create(networks)
    rows = (ListedSupply.from_supply(s, network=each) for each in networks for s in each.listed)
    ListedSupply.objects.bulk_create(rows, batch_size=5000)


def claims_for(networks, status=Claim.Status.APPROVED):
    """Saves the networks, the DNO's records and a claim for each, which keeps `expected`."""
    save_networks(networks)
    loader = staff(Role.REVIEWER)
    registered = (
        RegisteredSupply.from_supply(s, loaded_by=loader) for n in networks for s in n.listed
    )
    RegisteredSupply.objects.bulk_create(registered, batch_size=5000)
    _save_readings(networks, loader)
    if status == Claim.Status.APPROVED:
        _accept(networks)
    claims = Claim.objects.bulk_create(
        Claim(
            network=each,
            reference=f"PNO-{each.pk:06}",
            status=status,
            request_date=REQUESTED,
            declared_date=REQUESTED,
            calculated_date=REQUESTED,
            declarations=Declaration.values,
        )
        for each in networks
    )
    for claim, each in zip(claims, networks, strict=True):
        claim.expected = sum(expected_rebate(supply, each.boundary) for supply in each.listed)
    return claims


def one_claim(mpans):
    [operator] = operators(1)
    return claims_for([network(operator, list(customers(mpans, 22, itertools.count())))])[0]


def nation(count, status=Claim.Status.APPROVED):
    """Claims in every area and at every boundary. The first tenth are one operator's."""
    largest, *others = operators(count // NETWORKS_AN_OPERATOR + 2)
    run_by = itertools.chain([largest] * max(1, count // 10), itertools.cycle(others))
    areas, boundaries = itertools.cycle(AREAS), itertools.cycle(["LV", "LVS", "HV"])
    counter, networks = itertools.count(), []
    for size in itertools.islice(itertools.cycle(SIZES), count):
        area = next(areas)
        supplies = list(customers(size, area, counter))
        networks.append(network(next(run_by), supplies, area, next(boundaries)))
    return claims_for(networks, status)


def _accept(networks):
    settled = Period(FULLY_SETTLED_FROM, date.max)
    rows = (
        AcceptedSupply(network=each, mpan=s.mpan, **stored_days(s.period.overlap(settled)))
        for each in networks
        for s in each.listed
    )
    AcceptedSupply.objects.bulk_create(rows, batch_size=5000)


def _save_readings(networks, loader):
    stored = store_file("readings.csv", b"Invented")
    no_estimates = bytes(len(STARTS) // 8)
    for each in networks:
        if not (sites := [supply.mpan for supply in each.listed if supply.capacity_kva]):
            continue
        usage_file = UsageFile.objects.create(
            file=stored, area=each.area, from_dno=True, added_by=loader
        )
        ReadingBlock.objects.bulk_create(
            ReadingBlock(
                usage_file=usage_file,
                mpan=mpan,
                year=YEAR,
                quantity=quantity,
                first_slot=int(STARTS[0].timestamp()) // 1800,
                wh=np.asarray(wh, "<i4").tobytes(),
                estimated=no_estimates,
            )
            for mpan in sites
            for quantity, wh in zip(("AI", "RI"), readings(mpan), strict=True)
        )
