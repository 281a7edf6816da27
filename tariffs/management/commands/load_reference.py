from typing import Any

from portal.areas import AREAS
from portal.commands import PortalCommand
from tariffs.reference import load_reference


class Command(PortalCommand):
    help = "Publish the 2022/23 values of each licence area that has none. Safe to repeat."

    def handle(self, **options: Any) -> None:
        for area in AREAS:
            self.stdout.write(str(load_reference(area)))
