from django.apps import AppConfig


class ClaimsConfig(AppConfig):
    name = "rebates.claims"

    def ready(self) -> None:
        from rebates.claims import calculation
        from rebates.networks.signals import inputs_changed
        from tariffs.signals import values_published

        inputs_changed.connect(calculation.on_inputs_changed)
        values_published.connect(calculation.on_values_published)
