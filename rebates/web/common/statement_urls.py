from django.urls import path

from rebates.web.common import statements

app_name = "statements"
urlpatterns = [
    path("calculations/<int:pk>/", statements.working, name="working"),
    path(
        "calculations/<int:pk>/spreadsheet/",
        statements.calculation_spreadsheet,
        name="calculation_spreadsheet",
    ),
    path("statements/<int:pk>/pdf/", statements.document, {"kind": "pdf"}, name="pdf"),
    path(
        "statements/<int:pk>/spreadsheet/",
        statements.document,
        {"kind": "spreadsheet"},
        name="spreadsheet",
    ),
    path("claims/<int:pk>/record/", statements.record, name="record"),
]
