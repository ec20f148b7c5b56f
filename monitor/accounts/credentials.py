"""Take away the means by which somebody gets in."""

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db import transaction
from django.utils import timezone

from monitor.accounts import idle, tokens
from monitor.patients.models import User


def end_sessions(user: User, keep: str | None = None) -> None:
    current = Session.objects.filter(expire_date__gt=timezone.now()).exclude(pk=keep).iterator()
    theirs = [session.pk for session in current if _owner(session) == str(user.pk)]
    Session.objects.filter(pk__in=theirs).delete()


def _owner(session: Session) -> str | None:
    stored = session.get_decoded()
    return stored.get(SESSION_KEY) or stored.get(idle.LOCKED_USER)


def revoke_grants(user: User) -> None:
    """Void what a lost password could have left behind: API tokens and unused links."""
    tokens.revoke(user.api_tokens.all())
    user.invitations.all().delete()


@transaction.atomic
def clear_password(user: User) -> None:
    """Sessions end with it, since each carries a digest of the password that it began under."""
    user.set_unusable_password()
    user.save(update_fields=["password"])
    revoke_grants(user)


def remove_authenticator(user: User) -> None:
    Authenticator.objects.filter(user=user).delete()
    end_sessions(user)


def unlink_single_sign_on(user: User) -> None:
    SocialAccount.objects.filter(user=user).delete()


def set_active(user: User, active: bool) -> None:
    user.is_active = active
    user.save(update_fields=["is_active"])
    if not active:
        # Otherwise these would all work again on the day that the account is reactivated.
        revoke_grants(user)
        end_sessions(user)
