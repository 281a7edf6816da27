"""For a live service, behind a proxy that ends HTTPS. It will not start unless set up safely."""

from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from portal.logs import logging_config
from portal.settings.base import *  # noqa: F403
from portal.settings.base import DATABASES, DEMO, SITE_URL, env

_REQUIRED = (
    "PORTAL_SECRET_KEY",
    "PORTAL_ENCRYPTION_KEYS",
    "PORTAL_SITE_URL",
    "PORTAL_DNO_NAME",
    "PORTAL_DNO_ADDRESS",
    "PORTAL_DNO_EMAIL",
    "DATABASE_URL",
    "REDIS_URL",
    "EMAIL_URL",
)
_SHORTEST_KEY = 50

PRODUCTION = True
# `env.bool` would read a blank or misspelt value as off.
_OFF = ("0", "false", "n", "no", "off")
STRICT_CONTROLS = env.str("PORTAL_STRICT_CONTROLS", "").strip().lower() not in _OFF
SECRET_KEY = env.str("PORTAL_SECRET_KEY", "")
ENCRYPTION_KEYS = env.list("PORTAL_ENCRYPTION_KEYS", default=[])
_bucket = env.str("PORTAL_S3_BUCKET", "")

_faults = {
    **{f"Set {name}.": not env.str(name, "") for name in _REQUIRED},
    "Set PORTAL_DATA_DIR or PORTAL_S3_BUCKET, to say where files are kept.": not (
        _bucket or env.str("PORTAL_DATA_DIR", "")
    ),
    "Unset PORTAL_DEMO: a live service has no demo accounts, and pays no estimate.": DEMO,
    f"Make each key at least {_SHORTEST_KEY} characters long: openssl rand -hex 32": any(
        0 < len(key) < _SHORTEST_KEY for key in [SECRET_KEY, *ENCRYPTION_KEYS]
    ),
    "Begin PORTAL_SITE_URL with https://": not SITE_URL.startswith("https://"),
    "Use a PostgreSQL server for DATABASE_URL.": "postgresql" not in DATABASES["default"]["ENGINE"],
}
if _remedies := [remedy for remedy, at_fault in _faults.items() if at_fault]:
    raise ImproperlyConfigured("\n  ".join(["The production settings are not ready.", *_remedies]))

ALLOWED_HOSTS = [urlsplit(SITE_URL).hostname]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
CSRF_COOKIE_SECURE = True
SESSION_COOKIE_SECURE = True
SECURE_HSTS_INCLUDE_SUBDOMAINS = True
SECURE_HSTS_PRELOAD = True
SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
SECURE_SSL_REDIRECT = True
# Rate limits go by the client's address, which is this far from the end of X-Forwarded-For.
ALLAUTH_TRUSTED_PROXY_COUNT = env.int("PORTAL_PROXY_COUNT", 1)
REST_FRAMEWORK["NUM_PROXIES"] = ALLAUTH_TRUSTED_PROXY_COUNT  # noqa: F405

LOGGING = logging_config(structured=True, level=env.str("PORTAL_LOG_LEVEL", "INFO"))

if _bucket:
    from botocore.config import Config  # type: ignore[import-untyped]

    STORAGES = {
        "default": {
            "BACKEND": "storages.backends.s3.S3Storage",
            "OPTIONS": {
                "bucket_name": _bucket,
                "endpoint_url": env.str("PORTAL_S3_ENDPOINT", "") or None,
                # Many stores reject the checksum trailers that boto3 would otherwise add.
                "client_config": Config(
                    request_checksum_calculation="when_required",
                    response_checksum_validation="when_required",
                ),
                "region_name": env.str("PORTAL_S3_REGION", "") or None,
                "max_memory_size": 10 * 1024 * 1024,  # A larger file is read through the disk.
            },
        },
        "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
    }
