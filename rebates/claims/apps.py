from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ClaimsConfig(AppConfig):
    name = "rebates.claims"

    def ready(self) -> None:
        from rebates.claims.calculation import recalculation
        from rebates.networks.acceptance import supplies_accepted
        from rebates.networks.signals import inputs_changed
        from tariffs.signals import estimates_changed, values_published

        inputs_changed.connect(recalculation.on_inputs_changed)
        post_migrate.connect(recalculation.on_migrated, sender=self)
        supplies_accepted.connect(recalculation.on_supplies_accepted)
        estimates_changed.connect(recalculation.on_estimates_changed)
        values_published.connect(recalculation.on_values_published)
