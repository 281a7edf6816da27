from django.urls import include, path

urlpatterns = [
    path("", include("rebates.pages.urls")),
    path("", include("rebates.public.urls")),
    path("", include("rebates.uploads.urls")),
    path("", include("rebates.metering.urls")),
    path("", include("rebates.payments.urls")),
    path("", include("rebates.claims.urls")),
    path("api/", include("rebates.api.urls")),
]
