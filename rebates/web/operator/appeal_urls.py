from django.urls import path

from rebates.web.operator.views import appeals

app_name = "appeals"
urlpatterns = [
    path("claims/<int:pk>/appeal/", appeals.appeal, name="new"),
    path("claims/take-over/<slug:token>/", appeals.take_over, name="take_over"),
]
