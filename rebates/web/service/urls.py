from django.urls import path

from rebates.web.service import account, notices

urlpatterns = [
    *(path(f"{name}/", notices.notice, {"name": name}, name=name) for name in notices.TITLES),
    path("your-data/", account.your_data, name="your_data"),
    path("your-data/download/", account.download_data, name="download_data"),
    path("your-data/close/", account.close_account, name="close_account"),
]
