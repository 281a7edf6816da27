from django.apps import AppConfig


class ClaimsConfig(AppConfig):
    name = "rebates.claims"

    def ready(self) -> None:
        from rebates.claims.calculation import recalculation
        from rebates.networks.signals import inputs_changed
        from tariffs.signals import values_published

        inputs_changed.connect(recalculation.on_inputs_changed)
        values_published.connect(recalculation.on_values_published)
