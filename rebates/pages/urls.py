from django.urls import include, path
from django.views.generic import TemplateView

page = TemplateView.as_view(template_name="base.html")
urlpatterns = [
    path("", page, name="home"),
    path("organisations/", include(([path("<int:pk>/", page, name="detail")], "operators"))),
    path("networks/", include(([path("<int:pk>/", page, name="detail")], "networks"))),
    path("claims/", include(([path("<int:pk>/", page, name="detail")], "claims"))),
]
