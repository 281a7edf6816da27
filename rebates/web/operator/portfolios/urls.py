from django.urls import path

from rebates.web.operator.portfolios import views

app_name = "portfolios"
urlpatterns = [
    path("", views.portfolio_list, name="list"),
    path("new/", views.new, name="new"),
    path("export.<slug:ending>", views.export, name="export"),
    path("uploads/<int:pk>/", views.saved, name="saved"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/blocks/", views.blocks, name="blocks"),
    path("<int:pk>/blocks/all/", views.answer_for_all, name="answer_for_all"),
    path("<int:pk>/evidence/", views.evidence, name="evidence"),
    path("<int:pk>/authority/", views.authority, name="authority"),
    path("<int:pk>/bank/", views.bank, name="bank"),
    path("<int:pk>/send/", views.send, name="send"),
]
