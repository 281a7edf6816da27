from django.dispatch import Signal

# Sent with `value_set`, inside the transaction that publishes it.
values_published = Signal()
