from django.contrib import admin
from django.urls import include, path

from portal.demo.mailbox import mailbox

urlpatterns = [
    path("accounts/", include("allauth.urls")),
    path("admin/", admin.site.urls),
    path("demo/mailbox/", mailbox, name="demo_mailbox"),
    path("", include("rebates.web.urls")),
    path("", include("rebates.web.service.urls")),
]
