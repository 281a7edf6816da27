import csv
from dataclasses import replace
from datetime import date
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from portal.models import Event, Role
from rebates.demo import SAMPLES
from rebates.metering.models import UsageFile
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply
from tests import build, records
from tests.desk import Desk
from tests.records import JUNE, load, register, steady, year

pytestmark = pytest.mark.usefixtures("db")
PORT = [SAMPLES / "port" / "mpans.csv", SAMPLES / "port" / "readings-D0036.txt.gz"]


def run(*arguments):
    output = StringIO()
    call_command(*arguments, stdout=output, stderr=StringIO())
    return output.getvalue()


def needed(*arguments):
    rows = csv.DictReader(StringIO(run("records_needed", *arguments)))
    return [(row["mpan"], row["from"], row["to"], row["record"], row["figure"]) for row in rows]


def test_bare_mpans_wait_for_the_records_which_then_give_the_ports_rebate(reviewer):
    mpans = sorted({supply.mpan for supply in build.sample_supplies("port")})
    claim = build.submitted_claim(supplies=[Supply(mpan) for mpan in mpans])
    assert year(claim).why_waiting == "16 MPANs wait for our records."
    assert needed() == [(mpan, "2022-04-01", "", "registration", "waiting") for mpan in mpans]
    assert needed("--dno=12") == []

    run("load_records", "--as", reviewer.email.upper(), PORT[0])
    assert needed() == [
        ("2299990005010", "2022-04-01", "2023-03-31", "usage", "waiting"),
        ("2299990005020", "2022-07-18", "2023-03-31", "usage", "waiting"),
        ("2299990005039", "2022-04-01", "2023-03-31", "usage", "waiting"),
        ("2299990005048", "2022-04-01", "2023-03-31", "usage", "waiting"),
    ]

    run("load_records", "--as", reviewer.email, *PORT)
    assert (year(claim).current.total, needed()) == (Decimal("8003.41"), [])

    logged = Event.objects.count()
    assert run("load_records", "--as", reviewer.email, *PORT).count("saved before") == 2
    assert Event.objects.count() == logged


def test_only_the_days_that_the_dno_lacks_are_asked_for():
    supply = records.works()
    network = build.network(supplies=[supply])
    records.send(steady(supply.mpan, AI=10), network)
    build.submitted_claim(network)
    register(supply)
    load(steady(supply.mpan, Period(JUNE.first, date(2022, 6, 10)), AI=10))
    load(records.bills(supply.mpan, (Period(date(2022, 6, 21), JUNE.last), 200)))

    assert needed() == [(supply.mpan, "2022-06-11", "2022-06-20", "usage", "provisional")]


def test_the_dnos_own_impossible_readings_need_a_bill():
    supply = records.works()
    build.submitted_claim(supplies=[supply])
    register(supply)
    load(steady(supply.mpan, AI=400))

    assert needed() == [(supply.mpan, "2022-06-01", "2022-06-30", "usage", "waiting")]
    assert "over ten times" in run("records_needed")


def test_drafts_and_approved_figures_need_nothing_but_a_held_mpan_still_does():
    build.draft_claim()
    [home], [bare] = build.homes(), build.homes(tariff="")
    build.approved_claim(supplies=[home])
    assert needed() == []

    build.approved_claim(supplies=[*build.homes(), bare])
    assert (bare.mpan, "2022-04-01", "", "registration", "waiting") in needed()


def test_a_year_without_values_still_asks_for_an_unknown_tariff():
    [bare] = build.homes(tariff="")
    build.submitted_claim(supplies=[bare], fully_settled_from=date(2025, 1, 1))
    assert needed() == [(bare.mpan, "2022-04-01", "", "registration", "waiting")]

    register(replace(bare, llfc="010"))
    assert needed() == []


def test_the_pages_and_the_file_keep_to_the_reviewers_areas():
    here = build.submitted_claim(supplies=build.homes(2, tariff=""))
    there = build.submitted_claim(area=12)
    desk = Desk(build.staff(Role.REVIEWER, areas=[22]))
    mpan = here.network.supplies.first().mpan

    listed = desk.read("claims_recordsneeded_changelist")
    assert here.network.name in listed
    assert "2 MPANs waiting" in listed
    assert str(there) not in listed
    assert mpan in desk.read("claims_recordsneeded_claim", here.pk)
    assert desk.get("claims_recordsneeded_claim", there.pk).status_code == 404
    file = desk.get("claims_recordsneeded_file").getvalue().decode("utf-8-sig")
    assert file == run("records_needed", "--dno=22")


def test_a_bad_file_is_named_and_does_not_stop_the_others(reviewer, tmp_path):
    (tmp_path / "notes.csv").write_text("Nothing,to see\n1,2\n")
    files = [tmp_path / "notes.csv", tmp_path / "absent.csv", PORT[1]]

    with pytest.raises(CommandError, match=r"2 files could not be saved: notes.csv, absent.csv"):
        run("load_records", "--as", reviewer.email, *files)

    assert UsageFile.objects.get().added_by == reviewer


def test_only_a_reviewer_loads_records(finance):
    for email in (finance.email, build.user().email, "nobody@example.com"):
        with pytest.raises(CommandError, match="not the address of a reviewer"):
            run("load_records", "--as", email, *PORT)


def test_a_registration_is_asked_for_every_day_that_any_claim_has():
    [home] = build.homes()
    build.approved_claim(supplies=[home])
    build.submitted_claim(supplies=[replace(home, period=JUNE)])

    assert needed() == [(home.mpan, "2022-04-01", "", "registration", "provisional")]


def test_the_file_can_come_back_with_a_column_of_tariffs_added(reviewer, tmp_path):
    bare = build.homes(2, tariff="")
    claims = [build.submitted_claim(supplies=bare), build.submitted_claim(supplies=bare[:1])]
    heading, *rows = run("records_needed").splitlines()
    answered = [f"{heading},tariff", *(f"{row},Domestic Aggregated" for row in rows)]
    (tmp_path / "answered.csv").write_text("\n".join(answered))

    run("load_records", "--as", reviewer.email, tmp_path / "answered.csv")

    totals = [year(claim).current.total for claim in claims]
    assert (totals, needed()) == ([2 * build.HOME_REBATE, build.HOME_REBATE], [])
