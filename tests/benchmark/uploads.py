"""The largest files: the DNO's extracts, and an agent's portfolio."""

import itertools
from datetime import date, timedelta
from decimal import Decimal

from django.db import connection
from django.db.models import Count, Sum

from portal.jobs import run_due_jobs
from portal.models import Role
from rebates.metering.models import BilledAmount
from rebates.networks.models import ListedSupply, RegisteredSupply
from rebates.uploads.loading import load_file
from rebates.uploads.services import confirm_upload
from tests import portfolios
from tests.benchmark import invented
from tests.benchmark.arithmetic import DAYS
from tests.benchmark.table import check, say, timed
from tests.rebates.metering.layouts import text

FIRSTS = [day for day in DAYS if day.day == 1] + [DAYS[-1] + timedelta(1)]
MONTHS = [(first, after - timedelta(1)) for first, after in itertools.pairwise(FIRSTS)]


def portfolio(results):
    clients, blocks_each, flats = results.sized(100), 5, 40
    say(f"Uploading a portfolio of {clients * blocks_each} blocks")
    [agent] = invented.people(1)
    content = portfolios.spreadsheet(clients, blocks_each, flats)
    run_due_jobs()
    seconds, saved = timed(_preview_and_save, agent, content)
    rows = ListedSupply.objects.filter(network__claims__in=saved.claims).count()
    check("The portfolio's MPANs", rows, clients * blocks_each * flats)
    work = f"A portfolio of {clients * blocks_each} blocks and {rows:,} MPANs"
    results.add_in_loops(work, seconds, most=30)


def _preview_and_save(agent, content):
    started = portfolios.started(agent, content)
    run_due_jobs()
    started.upload.refresh_from_db()
    confirm_upload(upload=started.upload, user=agent)
    run_due_jobs()
    return started


def extracts(results, folder, claims):
    say("Loading the DNO's extracts")
    listed = [supply for claim in claims for supply in claim.network.listed]
    reviewer = invented.staff(Role.REVIEWER)
    _registration(results, folder / "registration.csv", listed, reviewer)
    _billing(results, folder / "billing.csv", listed, reviewer)


def _registration(results, path, listed, reviewer):
    with connection.cursor() as cursor:
        cursor.execute(f"TRUNCATE {RegisteredSupply._meta.db_table}")
    rows = (
        [s.mpan, s.tariff, _day(max(s.period.first, date(2019, 6, 1))), s.capacity_kva or ""]
        for s in listed
    )
    path.write_text(text([["MPAN", "Tariff", "From", "Capacity (kVA)"], *rows]))
    seconds, _ = timed(load_file, reviewer=reviewer, path=path)
    check("The MPANs registered", RegisteredSupply.objects.count(), len(listed))
    results.add_in_loops(f"A registration extract of {len(listed):,} MPANs", seconds, most=15)


def _billing(results, path, listed, reviewer):
    count = results.sized(100_000)
    sites = [supply for supply in listed if supply.capacity_kva]
    sites += [invented.site(22) for _ in range(count // len(MONTHS) + 1 - len(sites))]
    bills = [(site.mpan, *month) for site in sites for month in MONTHS][:count]
    pounds = [Decimal(50_000 + n % 9973) / 100 for n in range(count)]
    rows = (
        [mpan, _day(first), _day(last), 2000 + n % 997 / 4, 18_000 + n % 4999, 13_000 + n, amount]
        for n, ((mpan, first, last), amount) in enumerate(zip(bills, pounds, strict=True))
    )
    headings = ["MPAN", "From", "To", "Red kWh", "Amber kWh", "Green kWh", "Amount billed (£)"]
    path.write_text(text([headings, *rows]))
    seconds, _ = timed(load_file, reviewer=reviewer, path=path)
    saved = BilledAmount.objects.aggregate(count=Count("pk"), pounds=Sum("pounds"))
    check("The bills saved", saved, {"count": count, "pounds": sum(pounds)})
    results.add_in_loops(f"A billing extract of {count:,} bills", seconds, most=8)


def _day(day):
    return f"{day:%d/%m/%Y}"
