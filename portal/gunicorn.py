"""How gunicorn serves the site: `gunicorn --config python:portal.gunicorn`."""

import os

from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings.local")

wsgi_app = "portal.wsgi:application"
preload_app = True
# With threads, a slow upload neither holds up other people nor is cut off by the timeout.
threads = 4
control_socket_disable = True
logconfig_dict = settings.LOGGING
# No query or referrer, as either may hold a link that signs someone in.
access_log_format = "%(m)s %(U)s %(s)s %(M)sms"
