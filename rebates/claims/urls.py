from django.urls import path

from rebates.claims import views

app_name = "statements"
urlpatterns = [
    path("calculations/<int:pk>/", views.working, name="working"),
    path(
        "calculations/<int:pk>/spreadsheet/",
        views.calculation_spreadsheet,
        name="calculation_spreadsheet",
    ),
    path("statements/<int:pk>/pdf/", views.document, {"kind": "pdf"}, name="pdf"),
    path(
        "statements/<int:pk>/spreadsheet/",
        views.document,
        {"kind": "spreadsheet"},
        name="spreadsheet",
    ),
    path("claims/<int:pk>/record/", views.record, name="record"),
]
