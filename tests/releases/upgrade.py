"""A script for a copy of the released demo data: upgrade it, use it, and print the facts."""

import io
import json
from datetime import UTC, datetime

import django
import time_machine
from django.core.management import call_command

django.setup()

from portal.files import is_intact  # noqa: E402
from portal.models import StoredFile, User  # noqa: E402
from rebates.claims.calculation.recalculation import calculate_claims  # noqa: E402
from rebates.claims.models import Claim, ClaimYear, Statement  # noqa: E402
from rebates.operators.models import BankAccount  # noqa: E402
from tests import build, pay, reviewing  # noqa: E402


def run(*command):
    output = io.StringIO()
    call_command(*command, stdout=output)
    return output.getvalue()


def read_what_was_stored():
    statement = Statement.objects.get(number="PNO-000001-2022-1")
    return {
        "verify": run("verify"),
        "report": run("payment_report", "--year", "2022"),
        "accounts": [[a.sort_code, a.account_number] for a in BankAccount.objects.order_by("pk")],
        "intact_files": sum(map(is_intact, StoredFile.objects.all())),
        "statement": statement.documents.pdf.content.read(5).decode(),
    }


def recalculate():
    approved = ClaimYear.objects.exclude(statement=None).with_state().order_by("pk")
    before = list(approved.values_list("current", flat=True))
    calculate_claims(claim_ids=list(Claim.objects.values_list("pk", flat=True)))
    run("annual_run", "--year", "2022")
    return {
        "states": [row.state for row in approved.all()],
        "kept_calculations": before == list(approved.values_list("current", flat=True)),
    }


def pay_the_port():
    port = Claim.objects.get(network__name="Sample Port")
    reviewer = User.objects.get(email="reviewer@demo.example")
    # Its figure is provisional, and the demo has strict controls.
    reviewing.agree(reviewing.propose(reviewing.approval_of(port), reviewer))
    build.verify_bank(port.network.operator)
    payment = pay.paid_run().payments.get(operator=port.network.operator)
    build.work()
    paid = payment.lines.filter(entry__year=2022)
    return {"paid": [str(line.entry.amount) for line in paid], "verify_at_the_end": run("verify")}


with time_machine.travel(datetime(2026, 12, 22, 10, tzinfo=UTC)):
    run("migrate")
    run("load_reference")
    print(json.dumps(read_what_was_stored() | recalculate() | pay_the_port()))
