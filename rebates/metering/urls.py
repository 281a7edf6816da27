from django.urls import path

from rebates.metering import views

app_name = "metering"
urlpatterns = [
    path("networks/<int:pk>/usage/coverage/", views.coverage, name="coverage"),
    path("networks/<int:pk>/usage/files/", views.files, name="files"),
    path("networks/<int:pk>/usage/files/<int:file_id>/", views.download, name="download"),
    path("networks/<int:pk>/usage/files/<int:file_id>/withdraw/", views.withdraw, name="withdraw"),
]
