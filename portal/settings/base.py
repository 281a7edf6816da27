"""Settings common to every way of running the portal, read from the environment."""

import re
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from celery.schedules import crontab
from django.core.exceptions import ImproperlyConfigured

from portal.logs import logging_config

django_stubs_ext.monkeypatch()
env = environ.Env()

# The wheel carries templates and static files inside the package. A checkout has them beside it.
_package = Path(__file__).resolve().parents[1]
_installed = (_package / "assets").is_dir()
BASE_DIR = _package / "assets" if _installed else _package.parent
_data_dir = "~/.local/share/pno-rebate-portal" if _installed else BASE_DIR / ".data"
DATA_DIR = Path(env.str("PORTAL_DATA_DIR", "") or _data_dir).expanduser().resolve()

# The DNO that runs this portal
DNO_NAME = env.str("PORTAL_DNO_NAME", "Example Distribution")
DNO_ADDRESS = env.str("PORTAL_DNO_ADDRESS", "1 Example Street, Exampleton, EX1 1AA")
DNO_EMAIL = env.str("PORTAL_DNO_EMAIL", "rebates@dno.example")
DNO_PHONE = env.str("PORTAL_DNO_PHONE", "")
PRIVACY_EMAIL = env.str("PORTAL_PRIVACY_EMAIL", DNO_EMAIL)
COMPLAINTS_EMAIL = env.str("PORTAL_COMPLAINTS_EMAIL", DNO_EMAIL)
DNO_LOGO = env.str("PORTAL_DNO_LOGO", "")
DNO_COLOUR = env.str("PORTAL_DNO_COLOUR", "#0b4f6c")
SITE_URL = env.str("PORTAL_SITE_URL", "http://127.0.0.1:8000").rstrip("/")

# The scheme
try:
    SCHEME_START = date.fromisoformat(env.str("PORTAL_SCHEME_START", "2022-04-01"))
except ValueError:
    raise ImproperlyConfigured("Write PORTAL_SCHEME_START as a date, such as 2022-04-01.") from None
_vat = env.str("PORTAL_VAT_PERCENT", "0")
if not re.fullmatch(r"\d\d?(\.\d\d?)?", _vat):
    raise ImproperlyConfigured("Write PORTAL_VAT_PERCENT as a number from 0 to 99, such as 20.")
VAT_PERCENT = Decimal(_vat)
DEMO = env.bool("PORTAL_DEMO", False)
DEMO_EMAIL_ENDING = "@demo.example"
PRODUCTION = False

# Controls on who may decide what
STRICT_CONTROLS = env.bool("PORTAL_STRICT_CONTROLS", DEMO)
_second_approval_over = env.str("PORTAL_SECOND_APPROVAL_OVER", "10000")
if not re.fullmatch(r"\d+(\.\d\d)?", _second_approval_over):
    raise ImproperlyConfigured("Write PORTAL_SECOND_APPROVAL_OVER in pounds, such as 10000.")
SECOND_APPROVAL_OVER = Decimal(_second_approval_over)

# The account from which rebates are paid
BACS_SERVICE_USER_NUMBER = env.str("PORTAL_BACS_SUN", "")
BACS_SORT_CODE = env.str("PORTAL_BACS_SORT_CODE", "")
BACS_ACCOUNT_NUMBER = env.str("PORTAL_BACS_ACCOUNT_NUMBER", "")
BACS_ACCOUNT_NAME = env.str("PORTAL_BACS_ACCOUNT_NAME", DNO_NAME)
PAYMENT_DAYS = env.int("PORTAL_PAYMENT_DAYS", 30)

# Years for which personal data is kept once a claim has closed. With none, it is kept.
_retention = env.str("PORTAL_RETENTION_YEARS", "")
if not re.fullmatch(r"([1-9]\d?)?", _retention):
    raise ImproperlyConfigured("Write PORTAL_RETENTION_YEARS as whole years, such as 7.")
RETENTION_YEARS = int(_retention) if _retention else None

VIRUS_SCANNER = env.str("PORTAL_VIRUS_SCANNER", "")
CLAMAV_ADDRESS = env.str("PORTAL_CLAMAV_ADDRESS", "/run/clamav/clamd.ctl")

INSTALLED_APPS = [
    "portal",
    "tariffs",
    "rebates",
    "rebates.operators",
    "rebates.networks",
    "rebates.metering",
    "rebates.claims",
    "rebates.payments",
    "rebates.uploads",
    "rebates.alternatives",
    "rebates.portfolios",
    "rebates.review",
    "rebates.web.api",
    "rebates.web.staff",
    "portal.admin_config.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "drf_spectacular",
]

MIDDLEWARE = [
    "portal.health.health_middleware",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "portal.security.requests.RequestHygieneMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.security.second_factor.SecondFactorMiddleware",
]

ROOT_URLCONF = "portal.urls"
CSRF_FAILURE_VIEW = "rebates.web.common.unsent.csrf_failure"
WSGI_APPLICATION = "portal.wsgi.application"

FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [*filter(None, [env.str("PORTAL_TEMPLATES_DIR", "")]), BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["portal.templatetags.portal", "tariffs.templatetags.tariffs"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.branding.branding",
            ],
        },
    }
]

_sqlite = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "portal.sqlite3"}
DATABASES: dict[str, dict[str, Any]] = {
    "default": env.db("DATABASE_URL") if env.str("DATABASE_URL", "") else _sqlite
}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # The site and the worker share the file, so writers queue for it instead of failing.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL",
    }
else:
    DATABASES["default"] = {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True} | DATABASES["default"]
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# A pasted list of MPANs, and a page of ticked rows, are larger than Django expects a form to be.
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
DATA_UPLOAD_MAX_NUMBER_FILES = 1000  # Above the forms' own limits, so that those give the advice.
FILE_UPLOAD_PERMISSIONS = 0o600
MEDIA_ROOT = DATA_DIR / "files"
STATIC_URL = "/static/"
STATICFILES_DIRS = [BASE_DIR / "static"]
WHITENOISE_USE_FINDERS = True

LANGUAGE_CODE = "en-gb"
USE_I18N = False  # There is one language, and looking it up slows every link and figure.
FORMAT_MODULE_PATH = "portal.formats"
TIME_ZONE = "Europe/London"

# Signing in
AUTH_USER_MODEL = "portal.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "/"
ACCOUNT_ADAPTER = "portal.security.adapters.AccountAdapter"
ACCOUNT_CHANGE_EMAIL = True
ACCOUNT_EMAIL_NOTIFICATIONS = True
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_EMAIL_VERIFICATION = "mandatory"
ACCOUNT_FORMS = {
    "add_email": "portal.account_forms.NewEmailForm",
    "change_password": "portal.account_forms.ChangePasswordForm",
    "login": "portal.account_forms.SignInForm",
    "reset_password": "portal.account_forms.ForgottenPasswordForm",
    "reset_password_from_key": "portal.account_forms.ResetPasswordForm",
    "signup": "portal.account_forms.SignUpForm",
}
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_LOGIN_ON_EMAIL_CONFIRMATION = True
ACCOUNT_LOGIN_ON_PASSWORD_RESET = True
ACCOUNT_LOGIN_TIMEOUT = 60 * 60  # A slow email must not lose someone their place.
ACCOUNT_REAUTHENTICATION_METHODS = {"mfa", "password"}
ACCOUNT_REAUTHENTICATION_REQUIRED = True
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
MFA_ADAPTER = "portal.security.adapters.SecondFactorAdapter"
MFA_TOTP_ISSUER = f"{DNO_NAME} rebates"
MFA_TOTP_TOLERANCE = 1
SESSION_COOKIE_AGE = 12 * 60 * 60
STAFF_NEED_SECOND_FACTOR = not DEMO

# Rate limits count in the database, which every process shares and which outlives a Redis fault.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "portal_cacheentry",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}
# For each person: the most attempts, and in how many minutes.
RATE_LIMITS = {"invitation": (30, 60), "password": (10, 15), "upload": (60, 5)}

REST_FRAMEWORK: dict[str, object] = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["rebates.web.api.policies.BearerToken"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "rebates.web.api.policies.AnyAccept",
    "DEFAULT_FILTER_BACKENDS": ["rebates.web.api.policies.Filters"],
    "DEFAULT_PAGINATION_CLASS": "rebates.web.api.policies.Pages",
    "DEFAULT_PARSER_CLASSES": [
        "rebates.web.api.policies.StorableJson",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rebates.web.api.policies.OperatorsWriteStaffRead"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_THROTTLE_CLASSES": [
        "rest_framework.throttling.AnonRateThrottle",
        "rest_framework.throttling.UserRateThrottle",
    ],
    "DEFAULT_THROTTLE_RATES": {"anon": "60/minute", "user": "600/minute"},
    "EXCEPTION_HANDLER": "rebates.web.api.errors.answer_error",
    "NUM_PROXIES": 0,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Private network rebates",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "rebates.web.api.errors.describe_errors",
    ],
    "ENUM_NAME_OVERRIDES": {
        "BlockBoundary": "rebates.portfolios.answers.BlockBoundary",
        "BlockWiresOwner": "rebates.portfolios.answers.BlockWiresOwner",
        "ClaimStatus": "rebates.claims.models.Claim.Status",
        "EvidenceKind": "rebates.networks.models.Evidence.Kind",
        "MessageKind": "rebates.claims.models.Message.Kind",
        "NetworkBoundary": "rebates.networks.models.Network.Boundary",
        "PaymentStatus": "rebates.payments.models.Payment.Status",
        "UploadKind": "rebates.uploads.models.Upload.Kind",
        "UploadStatus": "rebates.uploads.models.Upload.Status",
        "WiresOwner": "rebates.networks.models.Network.WiresOwner",
    },
}

_logo = urlsplit(DNO_LOGO)
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        # The QR code that enrols a second factor is a data address.
        "img-src": ["'self'", "data:", *filter(None, [_logo.netloc])],
        "object-src": ["'none'"],
    }
}

DEFAULT_FROM_EMAIL = DNO_EMAIL
EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = DATA_DIR / "mail"
EMAIL_TIMEOUT = 30
if env.str("EMAIL_URL", ""):
    vars().update(env.email("EMAIL_URL"))

LOGGING = logging_config(structured=False, level=env.str("PORTAL_LOG_LEVEL", "WARNING"))

# Jobs. Without Redis they wait in the database for a command to run them.
REDIS_URL = env.str("REDIS_URL", "")
JOB_LEASE_SECONDS = env.int("PORTAL_JOB_LEASE_SECONDS", 60)
JOB_TIME_LIMIT_SECONDS = env.int("PORTAL_JOB_TIME_LIMIT_SECONDS", 1800)
if min(JOB_LEASE_SECONDS, JOB_TIME_LIMIT_SECONDS) < 1:
    raise ImproperlyConfigured(
        "Make PORTAL_JOB_LEASE_SECONDS and PORTAL_JOB_TIME_LIMIT_SECONDS at least 1."
    )
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# A page that queues a job must not wait for a broker that is down or has stopped answering.
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "max_retries": 0,
    "socket_connect_timeout": 1,
    "socket_timeout": 2,
}
CELERY_IMPORTS = ["portal.jobs.tasks"]
CELERY_TASK_IGNORE_RESULT = True
# A job that does not stop when its time is up has its process killed.
CELERY_TASK_TIME_LIMIT = JOB_TIME_LIMIT_SECONDS + JOB_LEASE_SECONDS
CELERY_TIMEZONE = TIME_ZONE
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 400_000  # kB. A process is replaced between jobs.
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BEAT_SCHEDULE = {
    "resend-jobs": {"task": "portal.resend_jobs", "schedule": JOB_LEASE_SECONDS / 4},
    "tidy": {
        "task": "portal.start_job",
        "schedule": crontab(hour=3, minute=30),
        "kwargs": {"function": "portal.jobs.upkeep.tidy"},
    },
    "delete-unused-uploads": {
        "task": "portal.start_job",
        "schedule": crontab(minute=15),
        "kwargs": {"function": "rebates.uploads.cleaning.delete_unused_uploads"},
    },
    "apply-retention": {
        "task": "portal.start_job",
        "schedule": crontab(hour=4, minute=0, day_of_week="sunday"),
        "kwargs": {"function": "rebates.privacy.retention.apply_retention"},
    },
    "monthly-round": {
        "task": "portal.start_job",
        "schedule": crontab(hour=2, minute=30),
        "kwargs": {"function": "rebates.claims.annual.monthly_round"},
    },
    "ask-for-confirmations": {
        "task": "portal.start_job",
        "schedule": crontab(hour="8-17", minute=0),
        "kwargs": {"function": "rebates.claims.annual.ask_for_confirmations"},
    },
}
