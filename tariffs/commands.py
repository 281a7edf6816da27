"""The base for commands that print figures from a year's values."""

from portal.commands import PortalCommand
from tariffs.models import ValueSet


class ValuesCommand(PortalCommand):
    def warn_if_estimate(self, value_set: ValueSet) -> None:
        """Say on standard error, so that the CSV keeps its shape, if these are an estimate."""
        if value_set.is_estimate:
            self.stderr.write(f"{value_set}. {value_set.why_not_final}")

    warn_if_illustrative = warn_if_estimate  # Its released name.
