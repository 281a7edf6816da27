from django.urls import include, path

urlpatterns = [
    path("", include("rebates.web.operator.urls")),
    path("", include("rebates.web.public.urls")),
    path("", include("rebates.web.operator.upload_urls")),
    path("", include("rebates.web.operator.appeal_urls")),
    path("", include("rebates.web.common.usage_urls")),
    path("", include("rebates.web.operator.payments_urls")),
    path("", include("rebates.web.common.statement_urls")),
    path("portfolios/", include("rebates.web.operator.portfolios.urls")),
    path("api/", include("rebates.web.api.urls")),
]
