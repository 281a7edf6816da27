import gc

from django.apps import AppConfig
from django.core import checks
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate

# At Python's default of 700, a large list or a PDF spends a fifth of its time in the collector.
ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000


class PortalConfig(AppConfig):
    name = "portal"
    verbose_name = "Administration"

    def ready(self) -> None:
        from portal.models.append_only import install_triggers
        from portal.models.table_versions import install_version_triggers
        from portal.planner import tune_planner
        from portal.security.production import check_encoding, check_for_demo_data

        gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
        checks.register(check_for_demo_data, checks.Tags.security, deploy=True)
        checks.register(check_encoding, checks.Tags.database)
        connection_created.connect(tune_planner)
        post_migrate.connect(install_triggers, sender=self)
        post_migrate.connect(install_version_triggers, sender=self)
