"""A program written against a release keeps working."""

import ast
import json
import sys
import warnings
from importlib import import_module
from pathlib import Path
from unittest import mock

import pytest
from django.utils.module_loading import import_string

from portal.import_hook import MovedWarning, new_path
from portal.models import Job
from portal.moves import MOVES
from rebates.claims import annual, workflow
from rebates.claims.calculation import dry_run
from rebates.claims.models import StatementDocuments
from rebates.claims.statements import documents
from rebates.metering.readers.bill_columns import field_named
from tests import build

ROOT = Path(__file__).parents[2]
RELEASED = json.loads((Path(__file__).parent / "ef9a83b/interface.json").read_text())["names"]
pytestmark = pytest.mark.filterwarnings("ignore::portal.import_hook.MovedWarning")


def look_up(path):
    module, _, name = path.partition(":")
    return getattr(import_module(module), name) if name else import_module(module)


def test_every_released_function_and_class_is_found_at_its_released_path():
    assert [path for path in RELEASED if not callable(look_up(path))] == []


def test_every_released_constant_is_found_at_its_released_path():
    modules = json.loads((Path(__file__).parent / "ef9a83b/constants.json").read_text())

    lost = [
        (m, name) for m, names in modules.items() for name in names if not hasattr(look_up(m), name)
    ]

    assert len(modules) > 100
    assert lost == []


def test_every_heading_of_bills_that_the_release_knew_means_the_same():
    released = look_up("rebates.metering.readers.bills:ALIASES")

    for field, headings in released.items():
        assert [field_named(heading) for heading in headings] == [field] * len(headings)


def test_every_move_leads_to_something_that_has_not_itself_moved():
    for old, new in MOVES.items():
        with warnings.catch_warnings(action="error", category=MovedWarning):
            found = look_up(new)
        assert not new_path(new.partition(":")[0]), new
        assert ":" not in old or look_up(old) is found, old


def test_importing_a_moved_module_warns_at_the_importing_line(monkeypatch):
    monkeypatch.delitem(sys.modules, "rebates.claims.trial", raising=False)

    with pytest.warns(DeprecationWarning, match="has moved to rebates.claims.calc") as caught:
        from rebates.claims.trial import Trial

    assert Trial is dry_run.DryRun
    assert {warning.filename for warning in caught} == {__file__}


def test_a_renamed_function_warns_in_a_module_that_has_not_moved():
    with pytest.warns(DeprecationWarning, match="workflow.move has moved to .*set_status"):
        assert workflow.move is workflow.set_status


def test_a_moved_package_takes_its_modules_and_their_renamed_names():
    from rebates.pages import overview

    assert overview.Step.__name__ == "NextStep"
    with pytest.raises(ModuleNotFoundError):
        import_module("rebates.pages.never_existed")
    assert not hasattr(overview, "never_existed")


def test_patching_an_old_path_patches_the_new_one_and_can_be_undone():
    real = documents.issue_documents

    with mock.patch("rebates.claims.documents.issue_documents") as fake:
        assert documents.issue_documents is fake
    with pytest.MonkeyPatch.context() as patch:
        for stand_in in (len, print):
            patch.setattr("rebates.claims.documents.issue_documents", stand_in)
            assert documents.issue_documents is stand_in

    assert documents.issue_documents is real


def test_patching_a_renamed_constant_patches_its_new_name():
    with mock.patch("rebates.claims.annual.MOST_NAMED", 1):
        assert annual.MAX_NAMED == 1

    assert annual.MAX_NAMED == 20


def test_jobs_that_the_release_stored_still_run(db):
    claim = build.approved_claim()
    Job.objects.all().delete()
    for function, arguments in {
        "claims.documents.issue_documents": {"statement_id": claim.statements.get().pk},
        "claims.calculation.calculate_claims": {"claim_ids": [claim.pk], "year": None},
        "claims.annual.monthly_round": {},
        "claims.annual.ask_for_confirmations": {},
    }.items():
        Job.objects.create(function=f"rebates.{function}", arguments=arguments)

    build.work()

    assert StatementDocuments.objects.get().statement.claim == claim
    for function in [
        "portal.jobs.upkeep.tidy",
        "portal.mail.send_email",
        "rebates.payments.remittances.advise_payee",
        "rebates.uploads.processing.process_upload",
    ]:
        assert callable(import_string(function))


def paths_used_in(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def test_the_project_itself_uses_no_old_path():
    old_paths = tuple(f"{old.replace(':', '.')}." for old in MOVES)
    files = {
        file
        for top in ("portal", "rebates", "tariffs", "tests")
        for file in (ROOT / top).rglob("*.py")
    } - {Path(__file__), ROOT / "portal/moves.py"}

    used = {
        (str(file.relative_to(ROOT)), path)
        for file in files
        for path in paths_used_in(file)
        if f"{path}.".startswith(old_paths)
    }

    assert used == set()
