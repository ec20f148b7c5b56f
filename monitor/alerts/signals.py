from django.dispatch import Signal

asks = Signal()
"""The ward must be told of `alert`. It is sent with the `action` and `now`, in the review's transaction."""
