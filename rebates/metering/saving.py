"""Saving the readings and bills that a reader understood, and withdrawing them."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from portal import audit
from portal.access import require_role
from portal.bulk import batched, batches_with, insert_rows
from portal.errors import Refused
from portal.files import safe_name
from portal.formatting import counted
from portal.models import Role, StoredFile, User
from rebates.metering.models import BilledAmount, ReadingBlock, UsageFile
from rebates.metering.parsed_file import MeterData, name_mpans
from rebates.metering.precedence import require_whole_replacements
from rebates.metering.stored import BILL_COLUMNS, billed_amounts, standing_bills
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.models import ListedSupply, Network, RegisteredSupply
from rebates.networks.mpans import area_of
from rebates.networks.signals import inputs_changed
from tariffs.method.catalogue import TARIFFS
from tariffs.method.supplies import ALWAYS, Bill
from tariffs.models import ValueSet

BLOCKS_AT_ONCE = 200


def screen_all(
    contents: Sequence[MeterData], *, user: User, network: Network | None = None
) -> list[MeterData]:
    """Return the part of an upload that this user may save, with a warning about the rest.

    Raises `Refused` if that is none of it, or if a bill covers only part of an earlier one.
    """
    contents = _permitted_part(contents, user, network)
    for data in contents:
        _check_bills(data)
    return contents


def _permitted_part(
    contents: Sequence[MeterData], user: User, network: Network | None
) -> list[MeterData]:
    mpans = {mpan for data in contents for mpan in data.mpans}
    permitted = _permitted_mpans(contents, user, network, mpans)
    whose = "outside your licence areas" if user.is_staff else "not on this network's MPAN list"
    if not permitted:
        remedy = "Ask a reviewer for that area" if user.is_staff else "Add them to the list first"
        raise Refused(
            f"{contents[0].name} holds only MPANs {whose}: {name_mpans(mpans)}. "
            f"{remedy}, or check that it is the right file."
        )
    first, *rest = (data.only(permitted) for data in contents if data.mpans & permitted)
    if others := mpans - permitted:
        first = first.warned(
            f"Left out {counted(len(others), 'MPAN')} {whose}: {name_mpans(others)}."
        )
    return [first, *rest]


@transaction.atomic
def save_usage(
    *, file: StoredFile, contents: Sequence[MeterData], user: User, network: Network | None = None
) -> list[UsageFile]:
    """Save what was read from `file`. A reviewer's is the DNO's own, and needs no network."""
    contents = _permitted_part(contents, user, network)
    has_passed_on = network is not None and Network.objects.filter(predecessor=network).exists()
    undirected = {area_of(s.mpan) for data in contents for s in data.series if not s.quantity}
    exporters = _exporters(undirected, network, user) if undirected else set()
    saved = []
    for data in contents:
        _check_bills(data)
        mpans = data.mpans
        for area in sorted({area_of(mpan) for mpan in mpans}):
            own = data.only({mpan for mpan in mpans if area_of(mpan) == area})
            usage_file = UsageFile.objects.create(
                file=file,
                name=safe_name(data.name),
                layout=data.layout,
                network=network if network and network.area == area else None,
                area=area,
                from_dno=user.is_staff,
                created_at=data.created_at,
                added_by=user,
                is_after_transfer=has_passed_on,
            )
            _store(own, usage_file, exporters)
            what = "bills" if own.bills else "readings"
            summary = f"Added {what} for {counted(len(own.mpans), 'MPAN')}, {own.period}"
            _record(usage_file, "usage.added", summary, user)
            saved.append(usage_file)
    _announce(saved)
    return saved


@transaction.atomic
def withdraw(*, usage_file: UsageFile, user: User) -> None:
    """Stop using a file. It is kept, since earlier calculations rest on it."""
    require_may_withdraw(user, usage_file)
    in_use = UsageFile.objects.filter(pk=usage_file.pk, withdrawn_at=None)
    if not in_use.update(withdrawn_at=timezone.now()):
        raise Refused(f"{usage_file} has already been withdrawn.")
    _record(usage_file, "usage.withdrawn", "Withdrew the usage", user)
    _announce([usage_file])


def require_may_withdraw(user: User, usage_file: UsageFile) -> None:
    """Allow an operator to withdraw its own file, unless the file passed on with the network."""
    if usage_file.from_dno or usage_file.network is None or usage_file.has_passed_on:
        require_role(user, Role.REVIEWER, usage_file.area)
    else:
        require_member_or_reviewer(user, usage_file.network)


def _permitted_mpans(
    contents: Sequence[MeterData], user: User, network: Network | None, mpans: set[str]
) -> set[str]:
    if network:
        require_member_or_reviewer(user, network)
    if user.is_staff and (areas := set(user.areas_for(Role.REVIEWER))):
        return {mpan for mpan in mpans if area_of(mpan) in areas}
    if network is None:
        raise PermissionDenied("Only a reviewer can add usage for every network.")
    # An amount billed is authoritative (88F) only because it is the DNO that states it.
    if extract := next((data for data in contents if data.bills), None):
        raise Refused(
            f"{extract.name} is a billing extract, which only our staff can add. "
            "Upload half-hourly readings, or ask us to use what we billed."
        )
    return mpans & set(network.supplies.values_list("mpan", flat=True))


def _check_bills(data: MeterData) -> None:
    if not data.bills:
        return
    saved, sent = billed_amounts(ALWAYS), defaultdict(set)
    for bill in data.bills:
        sent[bill.mpan].add((bill.period.first, bill.period.last))
    # Most earlier bills are for the same days or for other days, and need not be loaded.
    doubtful = {
        mpan
        for rows in batches_with(saved, "mpan", sent)
        for mpan, first, last in rows.values_list("mpan", "first_day", "last_day")
        if (own := sent.get(mpan))
        and (first, last) not in own
        and any(start <= last and first <= end for start, end in own)
    }
    batches = batches_with(saved, "mpan", doubtful)
    earlier = (bill for rows in batches for bill in standing_bills(rows))
    require_whole_replacements(data.name, data.bills, earlier)


def _exporters(areas: set[int], network: Network | None, user: User) -> set[str]:
    """Return the export MPANs. A reviewer's file may hold some that only other networks list."""
    export = Q(tariff__in=[name for name, tariff in TARIFFS.items() if tariff.is_export])
    for (area, _), value_set in ValueSet.objects.current_by_year(areas).items():
        tariffs = value_set.values.tariffs.items()
        llfcs = [llfc for name, own in tariffs if TARIFFS[name].is_export for llfc in own.llfcs]
        export |= Q(tariff="", llfc__in=llfcs, mpan__startswith=area)
    listed = ListedSupply.objects.all()
    if network:
        is_elsewhere = ~Q(mpan__in=network.supplies.values("mpan")) if user.is_staff else Q()
        listed = listed.filter(Q(network=network) | is_elsewhere)
    return {
        *listed.filter(export).values_list("mpan", flat=True),
        *RegisteredSupply.objects.filter(export).values_list("mpan", flat=True),
    }


def _store(data: MeterData, usage_file: UsageFile, exporters: Collection[str]) -> None:
    # A few at a time, so that a large file's readings are not all copied at once.
    for batch in batched(data.series, BLOCKS_AT_ONCE):
        ReadingBlock.objects.bulk_create(
            ReadingBlock(
                usage_file=usage_file,
                mpan=series.mpan,
                year=series.year,
                quantity=series.quantity_given(exporters),
                first_slot=series.channel.first_slot,
                wh=series.channel.wh.astype("<i4").tobytes(),
                estimated=np.packbits(series.channel.estimated).tobytes(),
            )
            for series in batch
        )
    if data.bills:
        rows = ((usage_file.pk, *_bill_columns(bill)) for bill in data.bills)
        insert_rows(BilledAmount, ("usage_file_id", *BILL_COLUMNS), rows)


def _bill_columns(bill: Bill) -> tuple[object, ...]:
    days, kwh = bill.period, (bill.red_kwh, bill.amber_kwh, bill.green_kwh)
    return bill.mpan, days.first, days.last, *kwh, bill.pounds


def _record(usage_file: UsageFile, action: str, summary: str, user: User) -> None:
    # The DNO's file may cover other networks, so only its own operator's go in a network's history.
    subject = usage_file.network if usage_file.network and not usage_file.from_dno else usage_file
    audit.record(
        subject,
        action,
        f"{summary} from {usage_file}",
        actor=user,
        staff_only=usage_file.from_dno,
        usage_file=usage_file.pk,
        sha256=usage_file.file.sha256,
    )


def _announce(files: Sequence[UsageFile]) -> None:
    in_blocks = ReadingBlock.objects.filter(usage_file__in=files).values("mpan")
    in_bills = BilledAmount.objects.filter(usage_file__in=files).values("mpan")
    listing = ListedSupply.objects.filter(mpan__in=in_blocks.union(in_bills)).values("network")
    inputs_changed.send(UsageFile, networks=Network.objects.filter(pk__in=listing))
