from django.db import models
from django.utils import timezone

from monitor.patients.models import User


class ApiToken(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)
    # The rate limit lives on the row so that it holds across processes and machines.
    last_used_minute = models.DateTimeField(null=True, blank=True)
    calls_in_minute = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name


class Invitation(models.Model):
    """A one-time link that sets a user's password or, with no user, creates the first admin."""

    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="invitations")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Invitation {self.pk}"


class SentForm(models.Model):
    """A form that has been taken, known only by a digest, and the address that it led to."""

    digest = models.CharField(max_length=64, unique=True)
    sent_at = models.DateTimeField(default=timezone.now)
    # Empty while the form is being saved.
    answer = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Sent form {self.pk}"


class SignInPolicy(models.Model):
    """The site's one row of sign-in rules."""

    staff_need_totp = models.BooleanField(default=False)

    def __str__(self) -> str:
        return "Sign-in policy"

    @classmethod
    def current(cls) -> "SignInPolicy":
        return cls.objects.filter(pk=1).first() or cls(pk=1)
