from django.dispatch import Signal

# Sent with `patient`, inside the transaction that admits, transfers or discharges them.
patient_moved = Signal()

# Sent with `patient` and `ward` (None for a discharge) before a move. A receiver may return a warning.
leaving_ward = Signal()

# Sent with `patient` when their birth date, pregnancy or SpO2 scale changes, and with it their NEWS2.
clinical_flags_changed = Signal()
