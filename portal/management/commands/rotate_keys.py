from typing import Any

from portal.commands import PortalCommand
from portal.formatting import counted
from portal.security.rotation import encrypt_again


class Command(PortalCommand):
    help = "Encrypt every secret again with the first of PORTAL_ENCRYPTION_KEYS."

    def handle(self, **options: Any) -> None:
        records = counted(encrypt_again(), "record")
        self.stdout.write(f"Encrypted {records} with the first key. The others can now be removed.")
