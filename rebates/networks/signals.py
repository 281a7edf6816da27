from django.dispatch import Signal

# Sent with `networks`, a queryset, inside any transaction that alters what their rebates rest on.
inputs_changed = Signal()
