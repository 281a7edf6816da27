import os
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from portal.commands import PortalCommand
from portal.demo.runner import run_demo


def port_number(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 2**16):
        raise ArgumentTypeError(f"{text} is not a port. Give a number from 1 to 65535.")
    return int(text)


class Command(PortalCommand):
    help = "Serve the portal on this machine, with invented data, until Ctrl-C."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--port",
            type=port_number,
            default=os.environ.get("PORT") or "8000",
            help="Defaults to $PORT, or else 8000.",
        )

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        run_demo(port=port, say=self.say, progress=lambda text: self.stderr.write(text, str))

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()
