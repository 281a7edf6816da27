import pytest
from django.core.files.base import ContentFile

from portal.errors import Refused
from rebates.alternatives import storage
from rebates.networks.mpans import invented_mpan
from tariffs.method.supplies import Supply
from tests import build

IMPORT, EXPORT = invented_mpan(22, 1), invented_mpan(22, 2)


@pytest.fixture
def network(db):
    battery = Supply(IMPORT, tariff="LV Site Specific No Residual", is_storage=True)
    return build.network(supplies=[battery, *build.homes()])


def record(network, user, **changes):
    answers = {"name": "Battery", "registration": "MPAS", "import_id": IMPORT, "export_id": EXPORT}
    answers |= {"has_ct_metering": True, "measures_only_storage": True}
    return storage.record_facility(network=network, user=user, **answers | changes)


def certify(facility, user, content=build.PDF):
    upload = ContentFile(content, "certificate.pdf")
    storage.add_certificate(facility=facility, user=user, certified_by="Supplier", upload=upload)


def test_a_storage_mpan_is_reported_until_its_certificate_is_held(network, reviewer):
    assert storage.uncertified_storage_mpans(network) == [IMPORT]
    facility = record(network, reviewer)
    with pytest.raises(Refused, match="not a PDF"):
        certify(facility, reviewer, b"<html>")
    assert storage.uncertified_storage_mpans(network) == [IMPORT]

    certify(facility, reviewer)
    assert storage.uncertified_storage_mpans(network) == []

    storage.remove_facility(facility=facility, user=reviewer)
    assert storage.uncertified_storage_mpans(network) == [IMPORT]


def test_the_customer_certifies_a_facility_in_cmrs_and_the_supplier_any_other(network, reviewer):
    central = record(network, reviewer, registration="CMRS", import_id="7001", export_id="7001")

    assert (central.certifier, record(network, reviewer).certifier) == ("customer", "supplier")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"has_ct_metering": False}, "CT meters"),
        ({"measures_only_storage": False}, "nothing but storage"),
        ({"export_id": IMPORT}, "must differ"),
        ({"export_id": "2299990001230"}, "check digit"),
        ({"import_id": invented_mpan(12, 1)}, "London"),
        ({"registration": "CMRS", "import_id": "MSID"}, "not a metering system ID"),
    ],
)
def test_a_facility_outside_the_definition_is_refused(network, reviewer, changes, message):
    with pytest.raises(Refused, match=message):
        record(network, reviewer, **changes)
    assert not network.storage_facilities.exists()


def test_a_facility_is_recorded_once(network, reviewer):
    record(network, reviewer)

    with pytest.raises(Refused, match="already recorded"):
        record(network, reviewer)
