from django.dispatch import Signal

# Sent with `value_set`, inside the transaction that publishes it.
values_published = Signal()
# Sent with `area`, inside the transaction that adds or discards a draft with a schedule of charges.
estimates_changed = Signal()
