from django.urls import path

from rebates.payments import views

app_name = "payments"
urlpatterns = [
    path("organisations/<int:pk>/payments/", views.payment_list, name="list"),
    path("payments/<int:pk>/", views.payment_detail, name="detail"),
    path("payments/<int:pk>/remittance/", views.remittance, name="remittance"),
]
