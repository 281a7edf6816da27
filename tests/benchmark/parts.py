"""The order of the work, and the processes that it needs."""

import os

from django.core.management import call_command

from portal.demo.processes import Processes, free_port
from tests.benchmark import half_hours, invented, large_networks, national, pages, uploads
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
        if "portfolio" in options.only:
            uploads.portfolio(results)
        if {"national", "pages", "extracts"} & set(options.only):
            _national(results, options, processes)


def _national(results, options, processes):
    """The pages and the extracts need what the annual run leaves, so they run that too."""
    with_pages = "pages" in options.only
    invented.start_afresh()
    national.start_workers(processes)
    # With no claims. The first runs share the cores with workers that are still starting.
    start_up = min(timed(national.annual_run, processes)[0] for _ in range(4))

    claims, tenth = _run_for(processes, results.sized(500))
    if with_pages:
        national.approve(processes, claims)
        national.pay()
        scene = pages.set_the_scene(processes, claims)
        queries = pages.count_queries(scene, pages.sign_in(claims[0].network.operator))
        national.start_workers(processes)

    claims, seconds = _run_for(processes, 10 * results.sized(500))
    _add_annual_run(results, processes, claims, seconds, (seconds - start_up) / (tenth - start_up))
    say("Approving, paying and reporting")
    approving = national.approve(processes, claims)
    results.add_in_loops(f"Approve {len(claims):,} years in bulk", approving, most=90)
    national.pay()
    national.payment_report(results, processes, claims)
    if with_pages:
        say("Calculating a second year")
        scene, operator = pages.set_the_scene(processes, claims), claims[0].network.operator
        say(f"Asking for pages with {pages.CLIENTS} clients")
        pages.under_load(
            results, processes, scene, operator, seconds=options.seconds, queries_at_a_tenth=queries
        )
    if "extracts" in options.only:
        uploads.extracts(results, processes.folder, claims)


def _add_annual_run(results, processes, claims, seconds, growth):
    megabytes = national.peak_megabytes(processes)
    memory = f"{megabytes:.0f} MB a worker" if megabytes else "memory not measured"
    results.add_in_loops(
        f"Annual run, {len(claims):,} networks",
        seconds,
        f"{memory}; {growth:.1f} times as long as a tenth",
        most=37,
        target="37 loops; 500 MB; 10 times",
        met=(megabytes or 0) <= 500 and growth <= 10,
    )


def _run_for(processes, networks):
    say(f"Inventing {networks:,} networks")
    invented.start_afresh()
    claims = invented.nation(networks)
    invented.analyse()
    say("Timing their annual run")
    return claims, national.timed_annual_run(processes, claims)
