"""The wards whose urgent alerts might reach nobody."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet

from monitor.alerts.rules.catalogue import Severity
from monitor.notifications.models import Channel
from monitor.patients.access import active_nurses
from monitor.patients.models import Patient, Ward


class Gap(NamedTuple):
    ward: Ward
    has_patients: bool
    problems: list[str]


def gaps(among: QuerySet[Ward]) -> list[Gap]:
    """A channel that hears only of escalations is no cover, since it leaves a new alert waiting."""
    channels = Channel.objects.filter(enabled=True, escalations_only=False, min_severity__lte=Severity.URGENT)
    listening = set(channels.values_list("ward", flat=True))
    # An address that another secret key encrypted reads as empty.
    working = {
        ward for ward, target in channels.filter(last_error="").values_list("ward", "target") if target
    }
    wards = among.annotate(
        staffed=Exists(active_nurses().filter(wards=OuterRef("pk"))),
        occupied=Exists(Patient.objects.filter(ward=OuterRef("pk"))),
    )

    def problems(ward_id: int, staffed: bool) -> Iterator[str]:
        if not staffed:
            yield "no nurse"
        if not listening & {ward_id, None}:
            yield "no channel for new urgent alerts"
        elif not working & {ward_id, None}:
            yield "every channel failed when it was last used"

    return [
        Gap(ward, ward.occupied, found) for ward in wards if (found := list(problems(ward.pk, ward.staffed)))
    ]
