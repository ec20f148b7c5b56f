from django.dispatch import Signal

# Sent with `patient`, inside the transaction that admits, transfers or discharges them.
patient_moved = Signal()

# Sent with `patient` and `ward` (None for a discharge) before a move. A receiver may return a warning.
leaving_ward = Signal()

facts_changed = Signal()
"""Asks for a review of the patient whose id is `patient_id`. The other arguments are optional.

`since` is the time of the earliest measurement that was added, changed or removed. With `at_once=False` the
review is left to the timer. `is_new=False` says that nothing has arrived: stored data was only read again.
"""
