"""The order of the work, and the processes that it needs."""

import os

from django.core.management import call_command

from portal.demo.processes import Processes, free_port
from tests.benchmark import half_hours, invented, large_networks, national, pages
from tests.benchmark.table import say, timed


def run_parts(results, options, folder):
    say("Setting up the database")
    call_command("migrate", verbosity=0)
    invented.publish_two_years()
    with Processes(folder, free_port(), os.environ) as processes:
        if "readings" in options.only:
            half_hours.import_and_price(results)
            half_hours.calculate_command(results, processes)
        if "networks" in options.only:
            large_networks.growth(results)
        if "statement" in options.only:
            large_networks.statement(results)
        if {"national", "pages"} & set(options.only):
            _national(results, options, processes)


def _national(results, options, processes):
    """The pages need what the annual run leaves, so asking for them runs that too."""
    with_pages = "pages" in options.only
    invented.start_afresh()
    processes.start_broker()
    start_up, _ = timed(national.annual_run, processes)  # With no claims.
    for name in national.WORKERS:
        processes.start_worker(name, concurrency=1)

    claims, tenth = _run_for(processes, results.sized(500))
    results.add(f"Annual run: {_size(claims)}", tenth)
    if with_pages:
        national.approve_and_pay(claims)
        scene = pages.set_the_scene(processes, claims)
        queries = pages.count_queries(scene, pages.sign_in(claims[0].network.operator))

    claims, seconds = _run_for(processes, 10 * results.sized(500))
    megabytes, growth = (
        national.peak_megabytes(processes),
        (seconds - start_up) / (tenth - start_up),
    )
    memory = f"{megabytes:.0f} MB a worker" if megabytes else "memory not measured"
    results.add(
        f"Annual run: {_size(claims)}",
        seconds,
        f"{memory}; {growth:.1f} times as long, without start-up",
        "60 s; 500 MB; 10 times at most",
        seconds <= 60 and (megabytes or 0) <= 500 and growth <= 10,
    )
    say("Approving, paying and reporting")
    national.approve_and_pay(claims)
    national.payment_report(results, processes, claims)
    if with_pages:
        say("Calculating a second year")
        scene, operator = pages.set_the_scene(processes, claims), claims[0].network.operator
        say(f"Asking for pages with {pages.CLIENTS} clients")
        pages.under_load(
            results, processes, scene, operator, seconds=options.seconds, queries_at_a_tenth=queries
        )
        national.bulk_approval(results)


def _run_for(processes, networks):
    say(f"Inventing {networks:,} networks")
    invented.start_afresh()
    claims = invented.nation(networks)
    invented.analyse()
    say("Timing their annual run")
    return claims, national.timed_annual_run(processes, claims)


def _size(claims):
    listed = [supply for claim in claims for supply in claim.network.listed]
    sites = sum(1 for supply in listed if supply.capacity_kva)
    return f"{len(claims):,} networks, {len(listed):,} MPANs, {sites:,} Site Specific"
