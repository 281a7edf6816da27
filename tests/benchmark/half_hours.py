"""Importing and pricing half-hourly readings."""

import csv
from decimal import Decimal
from statistics import median

from portal.files import store_file
from portal.tables.sources import Source
from rebates.claims.calculation.inputs import Inputs
from rebates.metering.readers import read
from rebates.metering.saving import save_usage
from rebates.metering.stored import blocks_for
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import charging_year
from tariffs.method.rebate import supplies_within
from tariffs.models import ValueSet
from tests.benchmark import invented
from tests.benchmark.arithmetic import DAYS, STARTS, YEAR, expected_rebate, readings
from tests.benchmark.table import check, say, timed
from tests.rebates.metering.layouts import UK, chellow, half_hours, text


def import_and_price(results):
    """Each timing is of an MPAN that has not been touched before. The first only warms caches."""
    say("Importing and pricing single sites")
    [operator] = invented.operators(1)
    count = 1 + results.sized(9)
    by_table, by_flow = (
        [invented.network(operator, [invented.site(22)]) for _ in range(count)] for _ in range(2)
    )
    invented.save_networks(by_table + by_flow)
    tables = [timed(_import, each, _chellow_file(each.listed[0].mpan))[0] for each in by_table]
    flows = [timed(_import, each, _d0036(each.listed).encode())[0] for each in by_flow]
    prices = []
    for each in by_table:
        seconds, rebate = timed(_price, each)
        check("A site's rebate", rebate, expected_rebate(each.listed[0], "HV", step_wh=1))
        prices.append(seconds)
    for each in by_flow:
        check("A site's rebate from a D0036", _price(each), expected_rebate(each.listed[0], "HV"))
    for work, times, most in (
        ("Import and store one MPAN-year, in Chellow's layout", tables, 0.15),
        ("The same from a D0036", flows, 0.15),
        ("Read and price one stored MPAN-year", prices, 0.01),
    ):
        results.add_in_loops(work, median(times[1:]), most=most)


def _chellow_file(mpan):
    channels = zip(("AI", "RI"), readings(mpan, step_wh=1), strict=True)
    kwh = {(mpan, name): [f"{wh / 1000:.3f}" for wh in own] for name, own in channels}
    return chellow({key: dict(zip(STARTS, own, strict=True)) for key, own in kwh.items()}).encode()


def _import(network, content):
    save_usage(
        file=store_file("readings.csv", content),
        contents=read(Source.from_bytes("readings.csv", content)),
        user=network.operator.owner,
        network=network,
    )


def _price(network):
    days = (charging_year(YEAR),)
    supplies, blocks = supplies_within(network.listed, days), blocks_for(network, YEAR)
    inputs = Inputs(YEAR, Boundary.HV, days, supplies, reading_blocks=blocks)
    return inputs.calculate(ValueSet.objects.current(network.area, YEAR)).total


def calculate_command(results, processes):
    sites = [invented.site(22) for _ in range(results.sized(100))]
    say(f"Running calculate on a D0036 of {len(sites)} sites")
    listed, flow = processes.folder / "mpans.csv", processes.folder / "D0036.txt"
    rows = ([site.mpan, site.tariff, site.capacity_kva] for site in sites)
    listed.write_text(text([["MPAN", "Tariff", "Capacity (kVA)"], *rows]))
    flow.write_text(_d0036(sites))
    seconds, done = timed(
        processes.command,
        *("calculate", "--dno=22", "--boundary=HV", f"--requested={YEAR + 1}-06-01"),
        *(f"--mpans={listed}", f"--readings={flow}"),
    )
    check(f"calculate's exit status ({done.stderr[-500:]})", done.returncode, 0)
    found = {
        row["mpan"]: Decimal(row["rebate"]) for row in csv.DictReader(done.stdout.splitlines())
    }
    check("calculate's output", found, {site.mpan: expected_rebate(site, "HV") for site in sites})
    work = f"`calculate` on a D0036 of {len(sites)} sites, for each site"
    results.add_in_loops(work, seconds / len(sites), most=0.1)


def _d0036(sites):
    records = [f"103|A|{tenths / 10:.1f}|" for tenths in range(600)]
    lines = []
    for site in sites:
        for quantity, wh in zip(("AI", "RI"), readings(site.mpan), strict=True):
            lines.append(f"101|{site.mpan}|{quantity}|SUPP|")
            tenths = iter((wh // 100).tolist())
            for day in DAYS:
                lines.append(f"102|{day:%Y%m%d}|")
                lines += [records[next(tenths)] for _ in half_hours(day, UK)]
    created = f"{YEAR + 1}0405020000"
    header = f"ZHV|0000000001|D0036001|C|COLL|R|DIST|{created}||||OPER|"
    return "\n".join([header, *lines, f"ZPT|0000000001|{len(lines)}||{len(sites)}|{created}|\n"])
