from django.dispatch import Signal

reassessed = Signal()
"""What is known of `patient` from `since` to `until` has changed.

`entry` is the observation that was recorded or struck out, or None if readings changed. `past` holds the
assessment at each observation that the change could touch, oldest first. It is sent with the patient locked,
so that a crash cannot keep an entry and lose its alert.
"""
