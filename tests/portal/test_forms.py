import re
from datetime import date

import pytest
from django import forms

from portal.errors import Refused
from portal.forms import DateField, Radios, refusals_on
from tests.reading import typed_date


class Example(forms.Form):
    when = DateField(required=False)
    which = forms.ChoiceField(choices=[("a", "A")], widget=Radios({"a": "A hint"}), required=False)
    text = forms.CharField(required=False)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        (("1", "6", "2019"), date(2019, 6, 1)),
        ((" 29", "Feb", "2024 "), date(2024, 2, 29)),
        (("", "", ""), None),
    ],
)
def test_three_boxes_make_a_date(typed, read):
    form = Example(typed_date("when", *typed))
    assert form.is_valid()
    assert form.cleaned_data["when"] == read


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        (("1", "", ""), "must include a month and year"),
        (("1", "6", "19"), "year as 4 digits"),
        (("29", "2", "2023"), "real date"),
        (("9" * 30, "x", "2023"), "real date"),
    ],
)
def test_a_wrong_date_says_what_is_wrong(typed, error):
    assert error in Example(typed_date("when", *typed)).errors["when"][0]


def test_every_link_and_description_in_a_failed_form_has_its_target():
    form = Example({"when_day": "1", "which": "z"})
    with refusals_on(form, "text"):
        raise Refused("Not <b>that</b>.")
    page = form.render()
    assert "Not &lt;b&gt;that&lt;/b&gt;." in page
    links = re.findall(r'href="#([^"]+)"', page)
    assert links == ["id_when_0", "id_which_0", "id_text"]
    described_by = " ".join(re.findall(r'aria-describedby="([^"]+)"', page)).split()
    assert {*links, *described_by} <= set(re.findall(r' id="([^"]+)"', page))
