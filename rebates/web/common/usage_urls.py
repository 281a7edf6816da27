from django.urls import path

from rebates.web.common import usage

app_name = "metering"
urlpatterns = [
    path("networks/<int:pk>/usage/coverage/", usage.coverage, name="coverage"),
    path("networks/<int:pk>/usage/files/", usage.files, name="files"),
    path("networks/<int:pk>/usage/files/<int:file_id>/", usage.download, name="download"),
    path("networks/<int:pk>/usage/files/<int:file_id>/withdraw/", usage.withdraw, name="withdraw"),
]
