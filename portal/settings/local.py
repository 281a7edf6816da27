"""For one machine: the demo, the commands and development. Needs no setting at all."""

import contextlib
import os
import secrets
import tempfile

from portal.settings.base import *  # noqa: F403
from portal.settings.base import DATA_DIR, env


def _stored_secret_key() -> str:
    path = DATA_DIR / "secret-key"
    if not path.exists():
        # Linking is atomic, so processes that start together all read the same whole key.
        with tempfile.NamedTemporaryFile("w", dir=DATA_DIR) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            with contextlib.suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text()


DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
SECRET_KEY = env.str("PORTAL_SECRET_KEY", "") or _stored_secret_key()
DEBUG = env.bool("PORTAL_DEBUG", False)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
ENCRYPTION_KEYS = env.list("PORTAL_ENCRYPTION_KEYS", default=[SECRET_KEY])

# An invented account, so that payment runs can be tried with nothing set up.
BACS_SERVICE_USER_NUMBER = env.str("PORTAL_BACS_SUN", "999001")
BACS_SORT_CODE = env.str("PORTAL_BACS_SORT_CODE", "000002")
BACS_ACCOUNT_NUMBER = env.str("PORTAL_BACS_ACCOUNT_NUMBER", "00000022")
