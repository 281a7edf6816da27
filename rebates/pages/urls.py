from django.urls import include, path
from django.views.generic import TemplateView

from portal import branding

page = TemplateView.as_view(template_name="base.html")
urlpatterns = [
    path("", page, name="home"),
    path("brand.css", branding.stylesheet, name="brand_css"),
    path("organisations/", include(([path("<int:pk>/", page, name="detail")], "operators"))),
    path("networks/", include(([path("<int:pk>/", page, name="detail")], "networks"))),
    path("claims/", include(([path("<int:pk>/", page, name="detail")], "claims"))),
]
