"""The base for commands that print figures from a year's values."""

from portal.commands import PortalCommand
from tariffs.models import ValueSet


class ValuesCommand(PortalCommand):
    def warn_if_illustrative(self, value_set: ValueSet) -> None:
        """On standard error, so that the CSV keeps its shape."""
        if value_set.is_illustrative:
            self.stderr.write(f"These figures are illustrative: {value_set}.")
