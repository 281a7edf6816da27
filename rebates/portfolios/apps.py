from django.apps import AppConfig


class PortfoliosConfig(AppConfig):
    name = "rebates.portfolios"

    def ready(self) -> None:
        from rebates.portfolios.contents import PortfolioContents
        from rebates.uploads.contents import CONTENTS
        from rebates.uploads.models import Upload

        CONTENTS[Upload.Kind.PORTFOLIO] = PortfolioContents
