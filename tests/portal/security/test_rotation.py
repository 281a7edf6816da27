import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from django.core import mail
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import connection

from portal.encryption import decrypt
from portal.models import AppendOnly
from portal.security.rotation import encrypted_fields
from tests import build


def test_bank_details_are_unreadable_in_the_database(db):
    assert build.operator().bank_account.account_number == "00000011"
    with connection.cursor() as cursor:
        cursor.execute("SELECT * FROM operators_bankaccount")
        row = str(cursor.fetchone())

    assert "00000011" not in row
    assert "Example Estates" not in row


def test_after_rotation_the_new_key_alone_reads_everything(db, settings):
    settings.ENCRYPTION_KEYS = ["old"]
    operator, user = build.operator(), build.user()
    app = TOTP.activate(user, "JBSWY3DPEHPK3PXP").instance
    recovery = RecoveryCodes.activate(user)
    codes = recovery.get_unused_codes()

    settings.ENCRYPTION_KEYS = ["new", "old"]
    call_command("rotate_keys")
    settings.ENCRYPTION_KEYS = ["new"]

    app.refresh_from_db()
    recovery.instance.refresh_from_db()
    build.work()
    assert operator.bank_account.sort_code == "000001"
    assert decrypt(app.data["secret"]) == "JBSWY3DPEHPK3PXP"
    assert recovery.get_unused_codes() == codes
    assert "new bank details" in mail.outbox[0].body


def test_rotating_without_the_old_key_says_so_and_harms_nothing(db, settings):
    settings.ENCRYPTION_KEYS = ["old"]
    operator = build.operator()

    settings.ENCRYPTION_KEYS = ["new"]
    with pytest.raises(ImproperlyConfigured, match="Add the key"):
        call_command("rotate_keys")

    settings.ENCRYPTION_KEYS = ["old"]
    assert operator.bank_account.sort_code == "000001"


def test_nothing_encrypted_is_in_a_table_that_rotation_cannot_rewrite():
    models = [model for model, _ in encrypted_fields()]

    assert models
    assert not [model for model in models if issubclass(model, AppendOnly)]
