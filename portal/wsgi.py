import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings.local")
application = get_wsgi_application()

from portal.security.production import refuse_unfit_database  # noqa: E402  Needs the models.

refuse_unfit_database()
