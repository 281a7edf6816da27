from django.urls import path
from django.views.generic import TemplateView

from rebates.web.public import estimate_views, tables, views

app_name = "public"
urlpatterns = [
    path("estimate/", estimate_views.estimate, name="estimate"),
    path("estimate/result/", estimate_views.estimate_result, name="estimate_result"),
    path("estimate/<slug:name>/", estimate_views.estimate, name="estimate_step"),
    path("tables/", tables.tables, name="tables"),
    path("tables/<int:area>/<int:year>/", tables.table, name="table"),
    path("tables/<int:area>/<int:year>.xlsx", tables.table_spreadsheet, name="table_spreadsheet"),
    path("scheme/", views.scheme, name="scheme"),
    path("help/", TemplateView.as_view(template_name="public/help.html"), name="help"),
    path("glossary/", TemplateView.as_view(template_name="public/glossary.html"), name="glossary"),
]
