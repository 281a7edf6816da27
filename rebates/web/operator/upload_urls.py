from django.urls import path

from rebates.web.operator.views import mpan_list, uploads

app_name = "uploads"
urlpatterns = [
    path("networks/<int:pk>/mpans/", mpan_list.mpans, name="mpans"),
    path(
        "networks/<int:pk>/mpans/list.<slug:ending>", mpan_list.download_list, name="download_list"
    ),
    path("networks/<int:pk>/mpans/add/", mpan_list.edit_row, name="add_row"),
    path("networks/<int:pk>/mpans/<int:row_id>/", mpan_list.edit_row, name="change_row"),
    path("networks/<int:pk>/mpans/<int:row_id>/remove/", mpan_list.delete_row, name="remove_row"),
    path("networks/<int:pk>/usage/", uploads.usage, name="usage"),
    path("uploads/<int:pk>/", uploads.detail, name="detail"),
    path("uploads/<int:pk>/files/<int:file_id>/", uploads.file, name="file"),
]
