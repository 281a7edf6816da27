import csv
import io
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from portal.models import Role
from tariffs import labels
from tariffs.drafting import draft_from_schedule
from tariffs.estimates import values_or_estimate, values_or_estimates
from tariffs.method.catalogue import DOMESTIC, Boundary
from tariffs.method.rebate_tariff import rebate_tariff
from tariffs.method.values import reconcile
from tariffs.models import ValueSet
from tariffs.publishing import discard_draft, draft_values, publish_values
from tariffs.reference import load_estimates, load_reference, reference_values
from tariffs.shipped import reference_inputs
from tariffs.signals import estimates_changed
from tests import build
from tests.workbooks import as_xlsx, schedule, schedule_upload

pytestmark = pytest.mark.django_db
EXPECTED = list(csv.DictReader(Path(__file__).with_name("estimates.csv").read_text().splitlines()))


def home_rebate(value_set):
    return rebate_tariff(value_set.values, DOMESTIC, Boundary.HV).average_rebate


def publish(values, **details):
    draft = draft_values(values=values, author=None, **{"source": "", **details})
    publish_values(draft=draft, publisher=None)
    return draft


@pytest.mark.parametrize("area", ["12", "22"])
@pytest.mark.parametrize("year", ["2023", "2024", "2025", "2026", "2027"])
def test_the_estimated_table_matches_every_expected_row(area, year):
    output, notes = io.StringIO(), io.StringIO()
    arguments = (f"--dno={area}", f"--year={year}", "--estimate")
    call_command("rebate_table", *arguments, stdout=output, stderr=notes)

    def figures(rows):
        names = ("tariff", "boundary", "average_billed", "average_rebate")
        return [[row[name] for name in names] for row in rows]

    expected = [row for row in EXPECTED if (row["dno"], row["year"]) == (area, year)]
    assert len(expected) == 71
    assert figures(csv.DictReader(output.getvalue().splitlines())) == figures(expected)
    assert "(estimate)" in notes.getvalue()


def test_a_table_is_estimated_only_when_asked_and_only_where_there_are_rates():
    load_reference(22)
    for arguments in (["--year=2023"], ["--year=2028", "--estimate"]):
        with pytest.raises(CommandError, match="no published values"):
            call_command("rebate_table", "--dno=22", *arguments)


def test_every_areas_estimate_adds_up_to_its_published_rates():
    found = values_or_estimates(range(10, 24))
    assert len(found) == 14 * 5
    for area in range(10, 24):
        assert all(cell.agrees for cell in reconcile(found[area, 2023 + area % 5].values))


def test_a_live_estimate_is_never_stored_or_in_force():
    estimate = values_or_estimate(22, 2024)
    assert home_rebate(estimate) == Decimal("58.63")
    assert "2024/25" in estimate.why_not_final
    assert ValueSet.objects.current(22, 2024) is None
    assert not labels.can_be_paid(estimate)
    with pytest.raises(TypeError):
        estimate.save()


def test_the_years_own_values_replace_its_estimate():
    own = publish(replace(reference_values(22), year=2024))
    assert values_or_estimate(22, 2024) == own
    assert (own.is_estimate, own.why_not_final) == (False, "")


def test_an_uploaded_schedule_gives_the_rates_until_its_draft_is_discarded():
    analyst, told = build.staff(Role.CHARGING, areas=[22]), []

    def listen(area, **_):
        told.append(area)

    estimates_changed.connect(listen)
    # This schedule for 2023/24 repeats the rates of 2022/23.
    draft = draft_from_schedule(upload=schedule_upload(), author=analyst)
    rates = values_or_estimate(22, 2023).values.tariffs[DOMESTIC].published
    assert rates == reference_values(22).tariffs[DOMESTIC].published

    discard_draft(draft=draft, user=analyst)
    assert home_rebate(values_or_estimate(22, 2023)) == Decimal("45.20")
    assert told == [22, 22]


def test_an_indicative_schedule_does_not_displace_the_final_rates_that_ship():
    sheets = schedule()
    sheets["Overview"][1][-1] = "Indicative"

    upload = SimpleUploadedFile("schedule.xlsx", as_xlsx(sheets))
    draft_from_schedule(upload=upload, author=build.staff(Role.CHARGING))

    assert home_rebate(values_or_estimate(22, 2023)) == Decimal("45.20")


def test_an_estimate_starts_from_the_latest_earlier_inputs():
    # London's inputs stand for a later year's, as their forecasts are easy to tell apart.
    draft = draft_values(values=replace(reference_values(22), year=2024), source="", author=None)
    draft.set_values(draft.values, reference_inputs(12))
    draft.save()
    publish_values(draft=draft, publisher=None)

    def homes(values):
        return round(values.tariffs[DOMESTIC].forecast.mpans)

    assert homes(values_or_estimate(22, 2023).values) == homes(reference_values(22))
    assert homes(values_or_estimate(22, 2025).values) == homes(reference_values(12))
    assert "as in 2024/25" in values_or_estimate(22, 2025).source


def test_an_older_demos_copy_stays_in_force_but_the_estimate_is_shown(settings):
    settings.DEMO = True
    copy = publish(
        replace(reference_values(22), year=2023),
        source="Illustrative: a copy of the 2022/23 values.",
        is_illustrative=True,
    )
    load_estimates(22, up_to_year=2024)

    assert ValueSet.objects.current(22, 2023) == copy
    assert "a copy" in copy.why_not_final
    assert home_rebate(values_or_estimate(22, 2023)) == Decimal("45.20")
    assert home_rebate(ValueSet.objects.current(22, 2024)) == Decimal("58.63")


@pytest.mark.parametrize(
    ("amount", "shown"),
    [
        ("0", "about £0"),
        ("0.30", "under £1"),
        ("5.19", "about £5"),
        ("45.20", "about £45"),
        ("99.50", "about £100"),
        ("8003.41", "about £8,000"),
        ("1250000", "about £1,300,000"),
        ("-212", "about -£210"),
    ],
)
def test_an_estimate_is_shown_to_two_significant_figures(amount, shown):
    assert labels.about(Decimal(amount)) == shown
