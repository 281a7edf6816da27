from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "rebates.web.api"

    def ready(self) -> None:
        from allauth.account.signals import password_reset

        from rebates.web.api.tokens import on_password_reset

        password_reset.connect(on_password_reset)
