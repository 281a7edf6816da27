import io
from dataclasses import replace
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from tariffs.models import ValueSet
from tariffs.publishing import draft_values, publish_values
from tariffs.reference import load_estimates, load_reference, reference_values


def run(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue().splitlines()


def test_loading_twice_publishes_one_credited_version_for_each_area(db):
    run("load_reference")
    run("load_reference")
    assert sorted(ValueSet.objects.values_list("area", "year", "version")) == [
        (area, 2022, 1) for area in range(10, 24)
    ]
    assert not ValueSet.objects.exclude(source__contains="f20/power-models").exists()


def test_the_reference_values_know_their_llfcs():
    assert reference_values(22).tariffs_for_llfc("570") == ["LV Site Specific Band 1"]


@pytest.mark.parametrize("area", [12, 18, 22])
def test_the_rebate_table_matches_every_expected_row(db, area):
    heading, *rows = Path(__file__).with_name("rebate-tables.csv").read_text().splitlines()
    expected = [row for row in rows if row.startswith(f"{area},")]
    load_reference(area)
    assert len(expected) == 71
    assert run("rebate_table", f"--dno={area}", "--year=2022/23") == [heading, *expected]


def test_a_table_for_a_year_without_values_is_refused(db):
    with pytest.raises(CommandError, match=r"no published values for .* 2030/31"):
        run("rebate_table", "--dno=22", "--year=2030")


def test_the_demos_estimates_fill_only_the_years_without_values(db, settings):
    real = draft_values(values=replace(reference_values(22), year=2024), source="", author=None)
    publish_values(draft=real, publisher=None)
    load_estimates(22, up_to_year=2025)
    load_estimates(22, up_to_year=2025)
    stored = ValueSet.objects.order_by("year").values_list("year", "is_illustrative")
    assert list(stored) == [(2023, True), (2024, False), (2025, True)]
    assert ValueSet.objects.current(22, 2023) is None
    settings.DEMO = True
    assert ValueSet.objects.current(22, 2023).values.year == 2023
