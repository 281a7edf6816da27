from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.routers import SimpleRouter

from rebates.web.api import views
from rebates.web.api.resources import (
    claims,
    colleagues,
    evidence,
    figures,
    messages,
    mpans,
    networks,
    operators,
    payments,
    portfolios,
    public,
    reports,
    statements,
    uploads,
)

router = SimpleRouter(use_regex_path=False)
router.register("operators", operators.Operators)
router.register("members", colleagues.Members, "member")
router.register("invitations", colleagues.Invitations)
router.register("networks", networks.Networks)
router.register("mpans", mpans.Mpans, "mpan")
router.register("uploads", uploads.Uploads)
router.register("evidence", evidence.EvidenceFiles)
router.register("claims", claims.Claims)
router.register("messages", messages.Messages)
router.register("years", figures.Years, "year")
router.register("calculations", figures.Calculations)
router.register("statements", statements.Statements)
router.register("payments", payments.Payments)
router.register("portfolios", portfolios.Portfolios)
router.register("reports", reports.Reports, "report")

v1 = [
    path("", views.Index.as_view(), name="index"),
    *router.urls,
    path("rebate-tables/", public.RebateTables.as_view(), name="rebate-tables"),
    path("rebate-tables/<int:area>/<int:year>/", public.RebateTable.as_view(), name="rebate-table"),
    path("estimate/", public.Estimates.as_view(), name="estimate"),
]
schema = SpectacularAPIView.as_view(content_negotiation_class=DefaultContentNegotiation)

urlpatterns = [
    path("v1/", include((v1, "api"))),
    path("schema/", schema, name="api_schema"),
    path("docs/", views.reference, name="api_reference"),
    path("tokens/", views.tokens, name="api_tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke, name="api_token_revoke"),
]
