"""Accept the MPANs of approved claims, and show operators only the figures that they may see."""

import json
from datetime import date

from django.apps.registry import Apps
from django.conf import settings
from django.db import migrations
from django.db.models import F


def accept_approved_mpans(apps: Apps, schema_editor: object) -> None:
    accepted = apps.get_model("networks", "AcceptedSupply")
    listed = apps.get_model("networks", "ListedSupply").objects.filter(
        network__claims__status="approved"
    )
    rows = listed.values_list(
        "network",
        "mpan",
        "first_day",
        "last_day",
        "network__fully_settled_from",
        "network__last_day",
    )
    new = []
    for network_id, mpan, first, last, network_first, network_last in rows.iterator():
        first = max(filter(None, (first, network_first)), default=None)
        last = min(filter(None, (last, network_last)), default=None)
        if (first or date.min) <= (last or date.max):
            new.append(accepted(network_id=network_id, mpan=mpan, first_day=first, last_day=last))
    accepted.objects.bulk_create(new, batch_size=2000)


def show_safe_calculations(apps: Apps, schema_editor: object) -> None:
    """A year that rests on records of unaccepted MPANs shows once it is calculated again."""
    years = apps.get_model("claims", "ClaimYear").objects
    years.filter(claim__status="approved").update(shown=F("current"))
    with_records: set[str] = set()
    for rows in (
        apps.get_model("networks", "RegisteredSupply").objects,
        apps.get_model("metering", "BilledAmount").objects,
        apps.get_model("metering", "ReadingBlock").objects.filter(usage_file__from_dno=True),
    ):
        with_records.update(rows.order_by().values_list("mpan", flat=True).distinct())
    safe = [
        pk
        for pk, inputs in years.filter(shown=None).values_list("pk", "current__detail__inputs")
        if with_records.isdisjoint(supply["mpan"] for supply in json.loads(inputs)["supplies"])
    ]
    for start in range(0, len(safe), 2000):
        years.filter(pk__in=safe[start : start + 2000]).update(shown=F("current"))


def record_first_basis(apps: Apps, schema_editor: object) -> None:
    if apps.get_model("claims", "Calculation").objects.exists():
        basis = apps.get_model("claims", "CalculationBasis")
        basis.objects.create(method_version=1, scheme_start=settings.SCHEME_START)


def mark_files_after_a_transfer(apps: Apps, schema_editor: object) -> None:
    files = apps.get_model("metering", "UsageFile").objects
    files.filter(added_at__gt=F("network__successor__added_at")).update(is_after_transfer=True)


class Migration(migrations.Migration):
    dependencies = [
        ("claims", "0004_method_version_and_operator_view"),
        ("metering", "0002_files_after_a_transfer"),
        ("networks", "0003_acceptance_and_labels"),
    ]

    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (
            accept_approved_mpans,
            show_safe_calculations,
            record_first_basis,
            mark_files_after_a_transfer,
        )
    ]
