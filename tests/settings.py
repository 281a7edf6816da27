import atexit
import os
import shutil
import tempfile

os.environ["PORTAL_DATA_DIR"] = tempfile.mkdtemp(prefix="portal-tests-")
atexit.register(shutil.rmtree, os.environ["PORTAL_DATA_DIR"], ignore_errors=True)
# Tests that need a broker start their own.
os.environ.pop("REDIS_URL", None)

from portal.settings.local import *  # noqa: E402, F403
from portal.settings.local import DATA_DIR, DATABASES, MIDDLEWARE  # noqa: E402

MIDDLEWARE = ["tests.api_schema.check_responses", *MIDDLEWARE]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
STAFF_NEED_SECOND_FACTOR = False
# A file, not memory, so that the processes that `tests.stack` starts can share it.
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "tests.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"
