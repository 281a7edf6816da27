"""Recording Eligible Electricity Storage Facilities, and their certificates."""

import re

from django.core.files import File
from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.alternatives.access import require_editor
from rebates.alternatives.models import StorageFacility
from rebates.networks.evidence import store_document
from rebates.networks.models import Network, RegisteredSupply
from rebates.networks.mpans import distributor_of, parse_mpan
from rebates.networks.services import lock_network


def uncertified_storage_mpans(network: Network) -> list[str]:
    """The MPANs on a Storage Import tariff for which no certificate is held.

    Interpretation: a missing certificate is for the reviewer to judge, and holds no rebate.
    """
    listed = network.supplies.values_list("mpan", flat=True)
    registered = RegisteredSupply.objects.filter(is_storage=True, mpan__in=listed)
    storage = {*listed.filter(is_storage=True), *registered.values_list("mpan", flat=True)}
    certified = StorageFacility.objects.filter(network__in=network.lineage).exclude(
        certificate=None
    )
    return sorted(storage.difference(certified.values_list("import_id", flat=True)))


@transaction.atomic
def record_facility(
    *,
    network: Network,
    user: User,
    name: str,
    registration: str,
    import_id: str,
    export_id: str,
    has_ct_metering: bool,
    measures_only_storage: bool,
) -> StorageFacility:
    require_editor(user, network.area)
    lock_network(network)
    if not (has_ct_metering and measures_only_storage):
        raise Refused(
            "A facility is eligible only if all its meters are CT meters, and they measure nothing "
            "but storage. Confirm both, or leave it on a tariff that pays the residual."
        )
    if registration == StorageFacility.Registration.CMRS:
        import_id, export_id = _msid(import_id), _msid(export_id)
    else:
        import_id, export_id = _mpan(import_id, network), _mpan(export_id, network)
        if import_id == export_id:
            raise Refused("The import and export MPANs must differ. Check both.")
    if network.storage_facilities.filter(import_id=import_id).exists():
        raise Refused(f"{import_id} is already recorded as a storage facility's import.")
    facility = network.storage_facilities.create(
        name=name,
        registration=registration,
        import_id=import_id,
        export_id=export_id,
        has_ct_metering=has_ct_metering,
        measures_only_storage=measures_only_storage,
    )
    summary = f"Recorded the storage facility {name}: import {import_id}, export {export_id}"
    audit.record(network, "storage.recorded", summary, actor=user)
    return facility


@transaction.atomic
def add_certificate(
    *, facility: StorageFacility, user: User, certified_by: str, upload: "File[bytes]"
) -> None:
    """Store a facility's certificate in place of any earlier one.

    It comes from its supplier or, if it is registered in CMRS, its customer.
    """
    require_editor(user, facility.network.area)
    facility.certificate = stored = store_document(upload)
    facility.certified_by = certified_by
    facility.save(update_fields=["certificate", "certified_by"])
    summary = f"Added a certificate for {facility} from its {facility.certifier}, {certified_by}"
    audit.record(facility.network, "storage.certified", summary, actor=user, sha256=stored.sha256)


@transaction.atomic
def remove_facility(*, facility: StorageFacility, user: User) -> None:
    require_editor(user, facility.network.area)
    summary = f"Removed the storage facility {facility}: import {facility.import_id}"
    audit.record(facility.network, "storage.removed", summary, actor=user)
    facility.delete()


def _mpan(text: str, network: Network) -> str:
    try:
        mpan = parse_mpan(text)
    except ValueError as error:
        raise Refused(str(error)) from error
    if mpan.area != network.area:
        raise Refused(f"MPAN {mpan.core} belongs to {distributor_of(mpan.core)}. Check it.")
    return mpan.core


def _msid(text: str) -> str:
    if not re.fullmatch("[0-9]{4,13}", text):
        raise Refused(f"'{text}' is not a metering system ID. Enter its digits, such as 7001.")
    return text
