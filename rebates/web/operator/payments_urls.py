from django.urls import path

from rebates.web.operator.views import payments

app_name = "payments"
urlpatterns = [
    path("organisations/<int:pk>/payments/", payments.payment_list, name="list"),
    path("payments/<int:pk>/", payments.payment_detail, name="detail"),
    path("payments/<int:pk>/remittance/", payments.remittance, name="remittance"),
    path("organisations/<int:pk>/payments/csv/", payments.payments_csv, name="csv"),
    path("demands/<int:pk>/", payments.demand, name="demand"),
]
