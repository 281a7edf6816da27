"""Files that were once misread. cases.csv gives what the same data in a clean file does."""

import csv
import io
import re
from argparse import ArgumentParser
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.core.management import CommandError, call_command

from portal.models import Role
from rebates.uploads.services import answer_questions, confirm_upload, start_upload
from tariffs.reference import load_reference
from tests import build

FOLDER = Path(__file__).with_name("cases")
CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text().splitlines()))
COMMON = ["--dno", "22", "--boundary", "HV", "--requested", "2026-12-21", "--year", "2022"]
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case["arguments"][8:])


def check(case, figures, said):
    """`figures` are each MPAN's days, billed and rebate. `said` is what the user is told."""
    result = " ".join("/".join(map(str, own)) for own in figures if own[2] != "")
    if case["expect"] == "read" or (case["expect"] == "read or stop" and result):
        assert result == case["result"], said
    else:
        assert re.search(case["message names"], said, re.IGNORECASE)
        assert bool(result) == (case["expect"] == "warn")


@each_case
def test_through_calculate(db, case):
    load_reference(22)
    words = [str(FOLDER / word) if "." in word else word for word in case["arguments"].split()]
    out, notes = io.StringIO(), io.StringIO()
    try:
        call_command("calculate", *COMMON, *words, stdout=out, stderr=notes)
    except CommandError as refusal:
        notes = io.StringIO(str(refusal))
    rows = list(csv.DictReader(io.StringIO(out.getvalue())))
    said = " ".join([notes.getvalue(), *(row["reason"] for row in rows)])
    check(case, [(row["days"], row["billed"], row["rebate"]) for row in rows], without_names(said))


@each_case
def test_through_the_upload_service(db, case):
    parser = ArgumentParser()
    parser.add_argument("--readings", nargs="+", default=[])
    for option in ("--mpans", "--mpan", "--time-basis", "--labels"):
        parser.add_argument(option)
    options = vars(parser.parse_args(case["arguments"].split()))
    network, reviewer, said = build.network(supplies=[]), build.staff(Role.REVIEWER), []

    def saved(kind, user, names):
        files = [ContentFile((FOLDER / name).read_bytes(), name) for name in names]
        upload = start_upload(kind=kind, user=user, files=files, network=network)
        known = {"unit": "kWh", "quantity": "active"} | options
        answers = {q.key: known.get(q.key.partition(":")[0]) for q in upload.report.questions}
        if upload.status == "asking" and all(answers.values()):
            answer_questions(upload=upload, user=user, answers=answers)
        report = upload.report
        said.extend([*report.problems, *report.warnings, *(q.text for q in report.questions)])
        if upload.status == "ready":
            confirm_upload(upload=upload, user=user)
        return upload.status == "saved"

    lines = []
    if saved("list", build.owner(network), [options["mpans"]]) and (
        not options["readings"] or saved("usage", reviewer, options["readings"])
    ):
        lines = build.submitted_claim(network).years.get(year=2022).current.working.lines
    figures = [(x.days, x.billed or "", "" if x.rebate is None else x.rebate) for x in lines]
    check(case, figures, without_names(" ".join(map(str, said + [x.reason for x in lines]))))


def without_names(text):
    """A file's name often gives away its fault."""
    return re.sub(r"\S+\.(csv|xlsx?|txt|json)", "", text)
