"""What in a phone app's post can be used."""

from collections import Counter
from collections.abc import Iterable
from datetime import timedelta

import numpy as np
from django.core.exceptions import ValidationError

from monitor.live.models import Sync
from monitor.vitals.models import Observation
from rrcore import news2
from rrcore.live import phone_apps
from rrcore.live.phone_apps import DIASTOLIC, HIGHEST, LOWEST, TIME, VALUE, Report
from rrcore.signals import Array

CLOCK_SLACK = timedelta(minutes=2)
IN_THE_FUTURE = "dated in the future"
IMPOSSIBLE = "with an impossible value"
# A rate is kept as the device gave it, near enough.
_PLACES = {"rr": 2, "temperature_c": 1}


def read(sync: Sync, body: Iterable[bytes], *, whole: bool = True) -> Report:
    """With only the possible records, rounded as they are stored so that they are known when they come again.

    Raises:
        RefusedFile: It is not from the app that its address is for.
    """
    if sync.app == Sync.App.IPHONE:
        report = phone_apps.health_auto_export(body, sync.aggregation, whole=whole)
    else:
        report = phone_apps.hc_webhook(body, sync.device.patient.zone, whole=whole)
    for (field, source), table in list(report.tables.items()):
        table[:, TIME] //= 1
        for column in (VALUE, LOWEST, HIGHEST):
            table[:, column] = _as_charted(field, table[:, column])
        table[:, DIASTOLIC] = (
            _as_charted("diastolic_bp", table[:, DIASTOLIC]) if field == "systolic_bp" else 0
        )
        is_past = table[:, TIME] <= (sync.received_at + CLOCK_SLACK).timestamp()
        usable = table[is_past & (table[:, VALUE] > 0)]
        report.left_out += Counter(
            {IN_THE_FUTURE: int((~is_past).sum()), IMPOSSIBLE: int(is_past.sum()) - len(usable)}
        )
        report.tables[field, source] = usable
        if not len(usable):
            del report.tables[field, source]
    return report


def left_out_in_words(report: Report) -> str:
    return "; ".join(f"{count:,} {reason}" for reason, count in report.left_out.items())


def _as_charted(field: str, values: Array) -> Array:
    """0 for what is missing or impossible, which is also what a device writes when it could not measure."""
    distinct, where = np.unique(np.where((values > 0) & (values < 1000), values, 0), return_inverse=True)
    rounded = [news2.round_half_up(one, _PLACES.get(field, 0)) for one in distinct.tolist()]
    possible = {one for one in set(rounded) if _is_possible(field, one)}
    return np.array([one if one in possible else 0 for one in rounded], dtype=np.float64)[where]


def _is_possible(field: str, number: float) -> bool:
    try:
        Observation._meta.get_field(field).run_validators(number)  # type: ignore[union-attr]
    except ValidationError:
        return False
    return True
