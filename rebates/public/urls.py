from django.urls import path
from django.views.generic import TemplateView

from rebates.public import estimate_views, views

app_name = "public"
urlpatterns = [
    path("estimate/", estimate_views.estimate, name="estimate"),
    path("estimate/result/", estimate_views.estimate_result, name="estimate_result"),
    path("estimate/<slug:name>/", estimate_views.estimate, name="estimate_step"),
    path("tables/", views.tables, name="tables"),
    path("tables/<int:area>/<int:year>/", views.table, name="table"),
    path("tables/<int:area>/<int:year>.xlsx", views.table_spreadsheet, name="table_spreadsheet"),
    path("scheme/", views.scheme, name="scheme"),
    path("help/", TemplateView.as_view(template_name="public/help.html"), name="help"),
]
