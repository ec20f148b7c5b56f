from django.dispatch import Signal

readings_changed = Signal()
"""Readings of `patient` were added, replaced or removed; the time of each lies in [`since`, `until`).

It is sent after they are committed and before their session turns done. It is sent again if a receiver raises
or the worker dies, so receivers must be idempotent. A long history comes in slices, newest first, so that a
receiver may work under the patient's lock. `at_once` and `is_new` are optional, as for `facts_changed`.
"""

upload_settled = Signal()
"""All of a `session`'s readings are in the record or, if it was withdrawn, out of it. It too can repeat."""
