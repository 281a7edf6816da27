from django.urls import path

from rebates.uploads import views

app_name = "uploads"
urlpatterns = [
    path("networks/<int:pk>/mpans/", views.mpans, name="mpans"),
    path("networks/<int:pk>/mpans/list.<slug:ending>", views.download_list, name="download_list"),
    path("networks/<int:pk>/mpans/add/", views.edit_row, name="add_row"),
    path("networks/<int:pk>/mpans/<int:row_id>/", views.edit_row, name="change_row"),
    path("networks/<int:pk>/mpans/<int:row_id>/remove/", views.delete_row, name="remove_row"),
    path("networks/<int:pk>/usage/", views.usage, name="usage"),
    path("uploads/<int:pk>/", views.detail, name="detail"),
    path("uploads/<int:pk>/files/<int:file_id>/", views.file, name="file"),
]
