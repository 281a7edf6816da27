from django.db import models

from portal.encryption import EncryptedTextField


class UnsentEmail(models.Model):
    """An email waiting to be sent.

    It is encrypted, and deleted once sent, because it may hold a link that signs someone in.
    """

    to = models.EmailField()
    subject = models.TextField()
    message_id = models.CharField(max_length=300)
    text = EncryptedTextField()
    html = EncryptedTextField()

    def __str__(self) -> str:
        return f"Email to {self.to}: {self.subject}"
