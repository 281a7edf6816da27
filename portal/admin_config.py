from importlib import import_module
from importlib.machinery import PathFinder

from django.apps import apps
from django.contrib import admin
from django.contrib.admin.apps import SimpleAdminConfig


class AdminConfig(SimpleAdminConfig):
    default_site = "portal.admin_site.StaffSite"

    def ready(self) -> None:
        """Register each app's staff screens, and drop the raw forms that libraries register.

        With a raw form, an account could be taken over unlogged.
        """
        super().ready()
        from portal.admin.base import RoleAdmin

        # Django's own discovery would also import the `admin` modules that have moved.
        for app in apps.get_app_configs():
            if PathFinder.find_spec("admin", [app.path]):
                import_module(f"{app.name}.admin")
        for model, model_admin in list(admin.site._registry.items()):
            if not isinstance(model_admin, RoleAdmin):
                admin.site.unregister(model)
