from django.urls import include, path

from portal import branding
from rebates.web.operator.views import (
    claims,
    colleagues,
    confirmations,
    drafts,
    evidence,
    home,
    networks,
    new_network,
    operators,
)

operator_routes = [
    path("", operators.operator_list, name="list"),
    path("new/", operators.register, name="register"),
    path("<int:pk>/", operators.detail, name="detail"),
    path("<int:pk>/change/", operators.change, name="change"),
    path("<int:pk>/bank/", operators.bank, name="bank"),
    path("<int:pk>/invite/", colleagues.invite, name="invite"),
    path("join/<slug:token>/", colleagues.accept, name="accept"),
    path("invitations/<int:pk>/cancel/", colleagues.cancel_invitation, name="cancel_invitation"),
    path("colleagues/<int:pk>/access/", colleagues.change_access, name="change_access"),
    path("colleagues/<int:pk>/remove/", colleagues.remove, name="remove_colleague"),
]
network_routes = [
    path("new/", new_network.start, name="start"),
    path("new/<slug:slug>/", new_network.ask, name="ask"),
    path("<int:pk>/", networks.detail, name="detail"),
    path("<int:pk>/change/<slug:slug>/", networks.change, name="change"),
    path("<int:pk>/end/", networks.end, name="end"),
    path("<int:pk>/remove/", networks.remove, name="remove"),
    path("<int:pk>/claim/", drafts.start, name="claim"),
    path("<int:pk>/evidence/", evidence.evidence, name="evidence"),
    path("evidence/<int:pk>/", evidence.file, name="evidence_file"),
    path("evidence/<int:pk>/picture/", evidence.picture, name="evidence_picture"),
    path("evidence/<int:pk>/remove/", evidence.remove, name="remove_evidence"),
]
claim_routes = [
    path("<int:pk>/", claims.detail, name="detail"),
    path("<int:pk>/tasks/", drafts.tasks, name="tasks"),
    path("<int:pk>/declaration/", drafts.declare, name="declare"),
    path("<int:pk>/check/", drafts.check, name="check"),
    path("<int:pk>/submitted/", drafts.submitted, name="submitted"),
    path("<int:pk>/messages/", claims.conversation, name="messages"),
    path("<int:pk>/withdraw/", claims.withdraw, name="withdraw"),
    path("attachments/<int:pk>/", claims.attachment, name="attachment"),
    path("years/<int:pk>/confirm/", confirmations.confirm, name="confirm"),
    path("confirm/", confirmations.confirm_several, name="confirm_several"),
]
urlpatterns = [
    path("", home.home, name="home"),
    path("brand.css", branding.stylesheet, name="brand_css"),
    path("organisations/", include((operator_routes, "operators"))),
    path("networks/", include((network_routes, "networks"))),
    path("claims/", include((claim_routes, "claims"))),
]
