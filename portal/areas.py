"""Great Britain's 14 licence areas, by the distributor ID with which their MPANs begin."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Nation(StrEnum):
    ENGLAND = "England"
    SCOTLAND = "Scotland"
    WALES = "Wales"


@dataclass(frozen=True)
class Area:
    id: int
    name: str
    licensee: str
    nation: Nation = Nation.ENGLAND

    def __str__(self) -> str:
        return f"{self.name} ({self.id})"


AREAS = {
    area.id: area
    for area in (
        Area(10, "Eastern", "Eastern Power Networks"),
        Area(11, "East Midlands", "National Grid Electricity Distribution (East Midlands)"),
        Area(12, "London", "London Power Networks"),
        Area(13, "Merseyside and North Wales", "SP Manweb"),
        Area(14, "Midlands", "National Grid Electricity Distribution (West Midlands)"),
        Area(15, "Northern", "Northern Powergrid (Northeast)"),
        Area(16, "North Western", "Electricity North West"),
        Area(17, "North Scotland", "Scottish Hydro Electric Power Distribution", Nation.SCOTLAND),
        Area(18, "South Scotland", "SP Distribution", Nation.SCOTLAND),
        Area(19, "South Eastern", "South Eastern Power Networks"),
        Area(20, "Southern", "Southern Electric Power Distribution"),
        Area(
            21, "South Wales", "National Grid Electricity Distribution (South Wales)", Nation.WALES
        ),
        Area(22, "South Western", "National Grid Electricity Distribution (South West)"),
        Area(23, "Yorkshire", "Northern Powergrid (Yorkshire)"),
    )
}


def area_choices(areas: Iterable[int] = AREAS) -> list[tuple[int, str]]:
    return [(area, str(AREAS[area])) for area in sorted(areas)]
