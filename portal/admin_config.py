from django.contrib import admin
from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "portal.admin_site.StaffSite"

    def ready(self) -> None:
        """Libraries register raw forms, with which an account could be taken over unlogged."""
        super().ready()
        from portal.admin.base import RoleAdmin

        for model, model_admin in list(admin.site._registry.items()):
            if not isinstance(model_admin, RoleAdmin):
                admin.site.unregister(model)
