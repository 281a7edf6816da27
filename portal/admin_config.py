from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "portal.admin_site.StaffSite"
