"""An invented example for each of the other ways of charging."""

from datetime import date
from decimal import Decimal

from django.core.files.base import ContentFile
from django.utils import timezone

from portal.files import store_file
from portal.models import User
from portal.tables.sources import Source
from rebates.alternatives.elections import Condition, record_election
from rebates.alternatives.schedules import add_schedule
from rebates.alternatives.storage import add_certificate, record_facility
from rebates.alternatives.worksheets import save_answers
from rebates.demo.actions import HOME, SHOP, Claimant, customers
from rebates.demo.invented_files import certificate, daily_pattern, readings, schedule
from rebates.metering.readers import read
from rebates.metering.saving import save_usage
from rebates.networks.models import Network
from rebates.networks.mpans import invented_mpan
from rebates.operators.models import Operator
from tariffs import labels
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply
from tariffs.reference import YEAR, load_reference

AREA = 22
JUNE = Period(date(YEAR, 6, 1), date(YEAR, 6, 30))
IN_JUNE = {"first_day_day": "1", "last_day_day": "30"} | {
    f"{end}_day_{part}": value
    for end in ("first", "last")
    for part, value in (("month", "6"), ("year", str(YEAR)))
}


def seed_alternatives(*, owner: User, reviewer: User, charging: User) -> None:
    """Give `owner`'s operator three networks, each charged in another way, and no claim."""
    claimant = Claimant(owner, Operator.objects.filter(memberships__user=owner).earliest("pk"))
    content = schedule(load_reference(AREA).values)
    add_schedule(name="invented.xlsx", content=content, user=charging, **labels.FLAGGED)
    _difference_metering(claimant, reviewer)
    _ehv_boundary(claimant, reviewer)
    _election(claimant, reviewer)
    _save(
        "edcm_residual",
        "Storage and the EDCM residual",
        charging,
        None,
        target="900000",
        direct="260000",
        indirect="140000",
        sole_use="45000",
        locational="90000",
        sites="Site, Import kVA, Assets £/kVA, Peak time kW, Storage\n"
        "Example Cement Works, 22000, 140, 15400, no\n"
        "Sample Freeport, 9000, 185, 4300, no\n"
        "Specimen Battery, 20000, 60, 200, yes",
    )


def _difference_metering(claimant: Claimant, reviewer: User) -> None:
    """Add a retail park whose solar roof exports more than the park uses around noon."""
    gross, boundary, shop, solar = (invented_mpan(AREA, 30_000 + n) for n in range(4))
    network = claimant.add_network(
        "Specimen Retail Park", AREA, "HV", [], Network.Arrangement.DIFFERENCE
    )
    landlord, tenant = daily_pattern(night=20, noon=45), daily_pattern(night=15, noon=70)
    roof = daily_pattern(night=0, noon=190)
    net = landlord + tenant - roof
    flows = {(boundary, "AI"): landlord, (shop, "AI"): tenant, (solar, "AE"): roof}
    flows |= {(gross, "AI"): net.clip(min=0), (gross, "AE"): (-net).clip(min=0)}
    _upload(readings(flows, JUNE), "retail-park.csv", network, reviewer)
    _save(
        "metering",
        "Difference and Shared Metering",
        reviewer,
        network,
        import_tariff="HV Site Specific Band 1",
        export_tariff="HV Generation Site Specific",
        agreed_kva="300",
        gross_mpans=gross,
        settled=f"MPAN, From, To\n{boundary}\n{shop}\n{solar}",
        **IN_JUNE,
    )


def _ehv_boundary(claimant: Claimant, reviewer: User) -> None:
    """Add a port with two EHV customers, shops and two batteries, one with no certificate."""
    mill, wind_in, wind_out, *batteries = (invented_mpan(AREA, 31_000 + n) for n in range(7))
    tariff = "HV Site Specific No Residual"
    storage = [
        Supply(mpan, tariff=tariff, capacity_kva=Decimal(500), is_storage=True)
        for mpan in batteries[::2]
    ]
    network = claimant.add_network(
        "Sample Freeport", AREA, "EHV", customers(AREA, 31_100, 25, SHOP) + storage
    )
    flows = {
        (mill, "AI"): daily_pattern(night=900, noon=2100),
        (wind_in, "AI"): daily_pattern(night=2, noon=2),
        (wind_out, "AE"): daily_pattern(night=1300, noon=600),
    }
    _upload(readings(flows, JUNE), "freeport.csv", network, reviewer)
    _save(
        "ehv_shares",
        "EHV customers behind an EHV boundary",
        reviewer,
        network,
        site="Sample Freeport",
        import_kva="6000",
        export_kva="3000",
        customers="Customer, Import kVA, Export kVA, Import MPAN, Export MPAN\n"
        f"Example Flour Mill, 7000, 0, {mill}\n"
        f"Example Wind Turbines, 500, 4000, {wind_in}, {wind_out}",
        **IN_JUNE,
    )
    _save(
        "ldno_portfolio",
        "EHV customers of an LDNO",
        reviewer,
        network,
        sole_use_p_per_day="2400",
        boundary_kva="9000",
        customers="Customer, kVA, Indirect costs, Fixed adder\n"
        "Example Flour Mill, 5600, 0.62, 0.48\nExample Wind Turbines, 400, 0.62, 0.24",
    )
    north, _ = (
        record_facility(
            network=network,
            user=reviewer,
            name=name,
            registration="MPAS",
            import_id=import_mpan,
            export_id=export_mpan,
            has_ct_metering=True,
            measures_only_storage=True,
        )
        for name, import_mpan, export_mpan in (
            ("North Quay Battery", *batteries[:2]),
            ("South Quay Battery", *batteries[2:]),
        )
    )
    upload = ContentFile(certificate(north.name), "certificate.xlsx")
    add_certificate(facility=north, user=reviewer, certified_by="Example Energy Ltd", upload=upload)


def _election(claimant: Claimant, reviewer: User) -> None:
    supplies = customers(AREA, 32_000, 150, HOME) + customers(AREA, 32_200, 6, SHOP)
    record_election(
        network=claimant.add_network("Placeholder Village", AREA, "HV", supplies),
        user=reviewer,
        notified_date=date(2024, 1, 15),
        first_day=date(2024, 4, 1),
        conditions=Condition.values,
        today=timezone.localdate(),
    )


def _upload(content: bytes, name: str, network: Network, reviewer: User) -> None:
    contents = read(Source.from_bytes(name, content))
    save_usage(file=store_file(name, content), contents=contents, user=reviewer, network=network)


def _save(page: str, title: str, user: User, network: Network | None, /, **answers: str) -> None:
    save_answers(
        page=page, title=title, area=AREA, year=YEAR, network=network, answers=answers, user=user
    )
