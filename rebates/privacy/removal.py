"""Removing the personal data of one network, one organisation or one account.

The record of the money stays: calculations with their MPANs and usage, statements, the ledger,
payments, and the bank accounts that were paid. `verify` needs them all.
"""

from collections.abc import Collection

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.db import transaction
from django.db.models import Exists, ManyToOneRel, Model, OuterRef, Q, QuerySet
from django.utils import timezone

from portal import audit
from portal.erasure import ERASED_FILE_NAME, ERASED_TEXT, erase_events, erase_files
from portal.models import Event, StoredFile, User
from rebates.alternatives.models import StorageFacility
from rebates.auditing.reconciliation import RECOVERY_ACTIONS
from rebates.claims.models import Message
from rebates.metering.models import UsageFile
from rebates.networks.models import Evidence, Network
from rebates.operators.models import Invitation, Operator
from rebates.payments.models import Payment, PaymentRun
from rebates.portfolios.models import Portfolio
from rebates.review.models import Note
from rebates.uploads.models import Upload

DATA_REMOVED = "personal_data.removed"
CLOSED_DOMAIN = "closed.invalid"
REASON = "It may have held personal data."
# Events that hold no personal data, or whose details are read. Any other loses its words.
KEPT_ACTIONS = (
    DATA_REMOVED,
    "bank.changed",
    "claim.approved",
    "claim.calculated",
    "claim.confirmed",
    "claim.figure_refused",
    "claim.figure_restored",
    "claim.paid",
    "claim.returned",
    "claim.started",
    "claim.statement",
    "claim.submitted",
    "claim.withdrawn",
    *RECOVERY_ACTIONS,
)


@transaction.atomic
def remove_network_data(network: Network) -> None:
    """Remove a network's evidence, uploads, messages, notes and labels."""
    claims, uploads = network.claims.all(), network.uploads.all()
    files = {*_take_evidence(network), *_blank_uploads(uploads)}
    for holders, field in [
        (Message.objects.filter(claim__in=claims), "attachment"),
        (UsageFile.objects.filter(network=network), "file"),
        (StorageFacility.objects.filter(network=network), "certificate"),
    ]:
        files.update(StoredFile.objects.filter(pk__in=holders.values(field)))
    # One letter of authority can be evidence for several networks. It goes with the last.
    in_use = set(Evidence.objects.filter(file__in=files).values_list("file", flat=True))
    erase_files((file for file in files if file.pk not in in_use), reason=REASON)

    Message.objects.filter(claim__in=claims).erase(text=ERASED_TEXT)
    Note.objects.filter(claim__in=claims).delete()
    UsageFile.objects.filter(network=network).update(name=ERASED_FILE_NAME)
    network.amendments.exclude(answer="").update(answer=ERASED_TEXT)
    network.amendments.update(reason=ERASED_TEXT)
    network.supplies.update(label="")
    _erase_words(audit.events_about(network, *claims, *uploads), network)
    summary = "Removed the network's evidence, files and messages, which are no longer needed"
    audit.record(network, DATA_REMOVED, summary, actor=None)


@transaction.atomic
def remove_operator_data(operator: Operator) -> None:
    """Remove an organisation's contact, its invitations, and bank details that were never used.

    Its current account is marked as replaced, so if it claims again it gives one afresh.
    """
    operator.contact_name = operator.contact_email = operator.contact_phone = ""
    operator.save(update_fields=["contact_name", "contact_email", "contact_phone"])
    operator.invitations.all().delete()
    _blank_finance_notes(operator)
    operator.bank_accounts.filter(replaced_at=None).update(replaced_at=timezone.now())
    paid_into = Payment.objects.filter(operator=operator).values("account")
    for account in operator.bank_accounts.exclude(pk__in=paid_into):
        account.account_name = account.sort_code = account.roll_number = ""
        account.account_number = account.account_number[-4:]  # The log names it by these.
        account.save()
    _erase_words(audit.events_about(operator), operator)
    summary = "Removed the organisation's contact and bank details, which are no longer needed"
    audit.record(operator, DATA_REMOVED, summary, actor=None)


@transaction.atomic
def remove_account_data(person: User) -> None:
    """Take away a person's name, address and every way of signing in.

    The row stays, as the record of who did what refers to it.
    """
    person.memberships.all().delete()
    person.api_tokens.all().delete()
    Invitation.objects.filter(Q(invited_by=person) | Q(email__iexact=person.email)).delete()
    EmailAddress.objects.filter(user=person).delete()
    Authenticator.objects.filter(user=person).delete()
    Portfolio.objects.filter(agent=person).update(contact_name="", contact_phone="")
    person.name, person.email = "Closed account", f"{person.pk}@{CLOSED_DOMAIN}"
    person.is_active = False
    person.set_unusable_password()
    person.save()
    _erase_words(audit.events_about(person), person)


@transaction.atomic
def remove_portfolio_data(portfolio: Portfolio) -> None:
    """Remove the agent's spreadsheet and contact."""
    erase_files(_blank_uploads(Upload.objects.filter(portfolio=portfolio)), reason=REASON)
    Portfolio.objects.filter(pk=portfolio.pk).update(contact_name="", contact_phone="")
    _erase_words(audit.events_about(portfolio, portfolio.upload), portfolio)
    audit.record(portfolio, DATA_REMOVED, "Removed the agent's spreadsheet and contact", actor=None)


def _blank_finance_notes(operator: Operator) -> None:
    operator.holds.update(reason=ERASED_TEXT)
    operator.write_off_requests.update(reason=ERASED_TEXT)
    operator.bank_accounts.exclude(recheck_reason="").update(recheck_reason=ERASED_TEXT)
    payments = Payment.objects.filter(operator=operator)
    payments.exclude(return_reason="").update(return_reason=ERASED_TEXT)
    payments.exclude(drop_reason="").update(drop_reason=ERASED_TEXT)
    about_runs = audit.events_about(*PaymentRun.objects.filter(payments__in=payments))
    own = list(payments.values_list("pk", flat=True))
    _erase_words(about_runs.filter(details__payment__in=own), operator)


def _take_evidence(network: Network) -> Collection[StoredFile]:
    """Delete the network's evidence, and return its files with any that it dropped earlier."""
    files = set(StoredFile.objects.filter(pk__in=network.evidence.values("file")))
    network.evidence.all().delete()
    added = audit.events_about(network).filter(action="evidence.added")
    hashes = [details.get("sha256") for details in added.values_list("details", flat=True)]
    dropped = StoredFile.objects.filter(sha256__in=list(filter(None, hashes)))
    return files | set(_unused(dropped))


def _unused(files: QuerySet[StoredFile]) -> QuerySet[StoredFile]:
    """Narrow `files` to those to which no record refers."""
    for relation in StoredFile._meta.get_fields(include_hidden=True):
        if isinstance(relation, ManyToOneRel):
            holders = relation.related_model._base_manager
            files = files.filter(~Exists(holders.filter(**{relation.field.name: OuterRef("pk")})))
    return files


def _blank_uploads(uploads: QuerySet[Upload]) -> list[StoredFile]:
    """Remove the rows that the uploads' reports quote, and return their files."""
    uploads.update(answers={}, answers_to_remember={}, report_data={}, is_deleted=True)
    return list(StoredFile.objects.filter(pk__in=uploads.values("files")))


def _erase_words(events: QuerySet[Event], subject: Model) -> None:
    erase_events(events.exclude(action__in=KEPT_ACTIONS), subject=subject)
