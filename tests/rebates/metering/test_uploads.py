"""Whole uploads: the examples, archives, and mangled files of every layout."""

import re
from datetime import UTC
from pathlib import Path

import pytest
from django.template.loader import render_to_string
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.tables.problems import NeedsAnswers, UnreadableFile
from portal.tables.sources import Source
from rebates.metering.readers import collector, read, recognition
from tariffs.method.halfhours import MAX_WH, MISSING
from tests import tables
from tests.rebates.metering import layouts
from tests.rebates.metering.layouts import DOCK, SHOP, SUMMER, WINTER, as_wh, usage, wh_in

ROOT = Path(__file__).resolve().parents[3]
ANSWERS = {"mpan": SHOP, "time_basis": "utc"}
CHANGES = usage(layouts.LONG_DAY, layouts.SHORT_DAY)
SOUND = {
    "flow": layouts.flow(CHANGES),
    "daily": layouts.daily(CHANGES),
    "interleaved": layouts.interleaved(CHANGES),
    "stark": layouts.stark_portal(usage(SUMMER, zone=UTC)),
    "edf": layouts.edf(CHANGES),
    "octopus": layouts.octopus(CHANGES),
    "n3rgy": layouts.n3rgy(CHANGES),
    "df2": layouts.df2(CHANGES),
    "chellow": layouts.chellow(CHANGES),
    "clock": layouts.stamped(CHANGES, "Date,Time (local)", spelling="%d/%m/%Y,%H:%M"),
    "bills": (ROOT / "static/examples/billing-extract.csv").read_text(),
}
JUNK = st.sampled_from(
    [
        *("", ",", "|", "\n", '"', "-", "\0", "£", "²", "٣", "1e99", "nan", "1,234", "9" * 30),
        *("31/12/9999", "01/01/0001", "0", "24:00", "99:99", "ZPT|", "#O", "kW", "Total", "Date"),
    ]
) | st.text(max_size=4)
EDITS = st.lists(
    st.tuples(st.integers(0, 400) | st.integers(0, 9999), st.integers(0, 5), JUNK), max_size=5
)


def zipped(**members):
    files = {f"{name}.csv": member for name, member in members.items()}
    return tables.source(tables.zipped(files), "all.zip")


def test_every_example_on_the_upload_page_is_read_without_a_warning():
    page = render_to_string("common/usage/_examples.html", {"user": {"is_staff": True}})
    names = re.findall(r'/(examples/[^"]+)"', page)
    assert len(names) == 13
    for name in names:
        [data] = read(Source.from_path(ROOT / "static" / name), ANSWERS)
        assert (data.mpans, data.warnings) == ({SHOP}, ()), name
        assert data.bills or str(data.period) == "1 July 2022 to 2 July 2022", name
        assert name in (ROOT / "docs/formats.md").read_text()


def test_the_preview_gives_the_dates_counts_and_total():
    content = layouts.flow(usage(SUMMER)).replace("A|10.2", "A|").replace("A|10.3", "E|10.3")
    data = layouts.read_one(content)
    assert dict(data.facts())["Dates"] == "1 July 2022"
    # 10.1 + 10.2 + ... + 14.8 = 597.6, less the 10.2 that is missing.
    [[*row, total]] = data.table().rows
    assert (row, str(total)) == ([SHOP, "Import (kWh)", SUMMER, SUMMER, 47, 1, 1], "587.400")


def test_a_zips_members_are_all_read_and_like_ones_share_a_question():
    summer, winter, dock = usage(SUMMER), usage(WINTER), usage(SUMMER, mpan=DOCK)
    source = zipped(a=layouts.stamped(summer), b=layouts.stamped(winter), c=layouts.flow(dock))
    with pytest.raises(NeedsAnswers) as asked:
        read(source)
    [question] = asked.value.questions
    contents = read(source, {question.key: "clock"})
    assert wh_in(*contents) == as_wh(summer) | as_wh(winter) | as_wh(dock)


def test_every_member_of_a_zip_has_its_problems_named():
    with pytest.raises(UnreadableFile) as refusal:
        read(zipped(a="Dear customer", b=layouts.flow(usage(SUMMER))[:200]))
    assert {p.file for p in refusal.value.problems} == {"all.zip/a.csv", "all.zip/b.csv"}


def test_a_member_that_overrules_another_says_so():
    first, second = read(
        zipped(a=layouts.daily(usage(SUMMER)), b=layouts.daily(usage(SUMMER, first=5)))
    )
    assert first.warnings == ()
    assert second.warnings == ("Readings here that replace different ones in another file: 48.",)


def test_a_small_file_cannot_ask_for_boundless_memory(monkeypatch):
    monkeypatch.setattr(collector, "MAX_HALF_HOURS", 5000)
    with pytest.raises(UnreadableFile, match="spans more than 5,000 half hours"):
        layouts.read_one(layouts.daily(usage(SUMMER, WINTER)))


@pytest.mark.parametrize(
    ("headings", "row", "rows"),
    [
        (
            "MPAN,Date," + ",".join(f"HH{n}" for n in range(1, 49)),
            f"{SHOP},16/01/2023" + ",1" * 48,
            2,
        ),
        (f"Time (UTC),{SHOP},2299990007027", "16/01/2023 00:00,1,1", 48),
    ],
    ids=["a day a row", "an MPAN a column"],
)
def test_too_many_half_hours_are_refused_before_any_is_read(monkeypatch, headings, row, rows):
    monkeypatch.setattr(recognition, "MAX_HALF_HOURS", 96)
    content = "\n".join([headings, *[row] * rows, "nonsense,1"])
    with pytest.raises(UnreadableFile, match="spans more than 96 half hours"):
        layouts.read_one(content)


def mangled(content, edits):
    pieces = re.split(r"([,|\n])", content)
    for place, length, junk in edits:
        place %= len(pieces)
        pieces[place : place + length] = [junk]
    return "".join(pieces).encode(errors="replace")


@pytest.mark.parametrize("layout", SOUND)
@settings(max_examples=25)
@given(edits=EDITS, keep=st.none() | st.integers(0, 3000))
def test_mangled_input_gives_a_result_or_a_clear_refusal(layout, edits, keep):
    try:
        data = layouts.read_one(mangled(SOUND[layout], edits)[:keep], **ANSWERS)
    except (UnreadableFile, NeedsAnswers) as refusal:
        assert "readings.csv" in str(refusal)  # noqa: PT017
        return
    assert data.facts()
    assert data.table().rows
    for series in data.series:
        assert MISSING <= series.channel.wh.min() <= series.channel.wh.max() <= MAX_WH


@pytest.mark.parametrize("layout", sorted(SOUND.keys() - {"bills"}))
@settings(max_examples=25)
@given(keep=st.integers(0, 9999))
def test_a_file_cut_short_never_gives_a_wrong_reading(layout, keep):
    whole = SOUND[layout]
    try:
        part = wh_in(layouts.read_one(whole[: -1 - keep % (len(whole) // 2)], **ANSWERS))
    except (UnreadableFile, NeedsAnswers):
        return
    assert part.items() <= wh_in(layouts.read_one(whole, **ANSWERS)).items()


def test_a_covering_note_in_a_zip_is_passed_over():
    [data] = read(zipped(a=layouts.flow(usage(SUMMER)), README="Dear customer"))
    assert data.warnings == ("Documents were passed over: all.zip/README.csv.",)
