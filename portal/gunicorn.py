"""How gunicorn serves the site: `gunicorn --config python:portal.gunicorn`."""

import gc
import os

from django.conf import settings
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings.local")

wsgi_app = "portal.wsgi:application"
preload_app = True
# One thread is quickest, and its process takes a request only when it is free. That relies on a
# proxy that buffers slow clients. Without one, pass --threads=4.
threads = 1
timeout = 600  # Seconds. Long enough to scan and store the largest upload.
control_socket_disable = True
logconfig_dict = settings.LOGGING
# No query or referrer, as either may hold a link that signs someone in.
access_log_format = "%(m)s %(U)s %(s)s %(M)sms"


def when_ready(server: object) -> None:
    """Load every view before forking, and keep all that is loaded from the garbage collector."""
    get_resolver().reverse_dict  # noqa: B018
    gc.freeze()
