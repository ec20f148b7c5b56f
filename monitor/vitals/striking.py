"""A mistaken observation, check-in or note is struck out. It stays on record, and counts for nothing."""

from typing import TYPE_CHECKING, Self, TypeVar

from django.conf import settings
from django.db import models
from django.utils import timezone

from monitor.patients import audit
from monitor.patients.models import Patient, User

Row = TypeVar("Row", bound="Strikable")


class StrikableQuerySet(models.QuerySet[Row]):
    def not_struck(self) -> Self:
        return self.filter(struck_at__isnull=True)


class Strikable(models.Model):
    struck_at = models.DateTimeField(null=True, blank=True)
    struck_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    struck_reason = models.CharField(max_length=200, blank=True)

    if TYPE_CHECKING:
        patient: models.ForeignKey[Patient, Patient]

    class Meta:
        abstract = True

    def mark_struck(self, user: User | None, reason: str, action: str) -> bool:
        """False if somebody already has, whose name and reason then stay. `action` is for the audit trail."""
        row = type(self)._default_manager.filter(pk=self.pk, struck_at=None)
        struck = bool(row.update(struck_at=timezone.now(), struck_by=user, struck_reason=reason))
        self.refresh_from_db()
        if struck:
            audit.record(user, action, self.patient, str(self))
        return struck
