"""What follows from signing in, and from changes to how somebody does."""

from typing import Any

from allauth.account import signals as account
from allauth.account.adapter import get_adapter
from allauth.core import ratelimit
from allauth.mfa import signals as mfa
from allauth.mfa.models import Authenticator
from django.contrib import auth, messages
from django.contrib.auth import signals as django_auth
from django.dispatch import receiver
from django.http import HttpRequest

from monitor.accounts import credentials, idle, mail, second_factor, staying
from monitor.accounts.adapters import throttle_key
from monitor.patients import audit
from monitor.patients.models import User

django_auth.user_logged_in.connect(idle.start_clocks)
mfa.authenticator_used.connect(second_factor.note_proof)
mfa.authenticator_added.connect(second_factor.note_proof)


def _record_and_tell(user: User, action: str) -> None:
    audit.record(user, action)
    mail.send(user, "Your Breathboard sign-in has changed", "changed", action=action)


@receiver(account.user_logged_in)
def signed_in(request: HttpRequest, user: User, **signal: Any) -> None:
    audit.record(user, "signed in", detail=f"From {get_adapter().get_client_ip(request)}")


@receiver(django_auth.user_logged_out)
def signed_out(user: User | None, **signal: Any) -> None:
    if user:
        audit.record(user, "signed out")


@receiver(mfa.authentication_failed)
def gave_wrong_code(user: User, **signal: Any) -> None:
    audit.record(user, "failed to sign in", detail="Wrong authenticator code")


@receiver(account.password_changed)
def changed_password(request: HttpRequest, user: User, **signal: Any) -> None:
    user.invitations.all().delete()
    _record_and_tell(user, "changed their password")
    # Django ends every other session. This one would otherwise never ask for the new password.
    if staying.was_chosen(request):
        auth.logout(request)
        messages.success(request, "Your password is changed. Please sign in with it.")


@receiver(account.password_reset)
def reset_password(request: HttpRequest, user: User, **signal: Any) -> None:
    credentials.revoke_grants(user)
    # They have probably just locked themselves out by guessing.
    ratelimit.clear(request, action="login_failed", key=throttle_key(user.username))
    _record_and_tell(user, "set a password through a link")


@receiver(mfa.authenticator_added)
def added_authenticator(user: User, authenticator: Authenticator, **signal: Any) -> None:
    if authenticator.type == Authenticator.Type.TOTP:
        _record_and_tell(user, "set up an authenticator app")


@receiver(mfa.authenticator_removed)
def removed_authenticator(user: User, authenticator: Authenticator, **signal: Any) -> None:
    if authenticator.type == Authenticator.Type.TOTP:
        _record_and_tell(user, "removed their authenticator app")


@receiver(mfa.authenticator_reset)
def renewed_recovery_codes(user: User, **signal: Any) -> None:
    _record_and_tell(user, "made new recovery codes")
