from django.apps import AppConfig
from django.db.models.signals import post_migrate


class PortalConfig(AppConfig):
    name = "portal"
    verbose_name = "Administration"

    def ready(self) -> None:
        from portal.models.append_only import install_triggers

        post_migrate.connect(install_triggers, sender=self)
