from django.apps import AppConfig
from django.core import checks
from django.db.models.signals import post_migrate


class PortalConfig(AppConfig):
    name = "portal"
    verbose_name = "Administration"

    def ready(self) -> None:
        from portal.models.append_only import install_triggers
        from portal.security.production import check_for_demo_data

        checks.register(check_for_demo_data, checks.Tags.security, deploy=True)
        post_migrate.connect(install_triggers, sender=self)
