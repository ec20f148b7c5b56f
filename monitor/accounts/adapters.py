"""Where django-allauth's behaviour is fitted to a site that nobody joins uninvited."""

import base64
import logging
import secrets
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core import context
from allauth.mfa.adapter import DefaultMFAAdapter
from cryptography.fernet import InvalidToken
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from monitor.accounts import idle, mail, second_factor
from monitor.accounts.encryption import cipher
from monitor.patients import audit
from monitor.patients.models import User

logger = logging.getLogger(__name__)

TOTP = "monitor.accounts.totp"

JUST_SIGNED_IN = timedelta(minutes=5)
OBVIOUS_MESSAGES = {"account/messages/logged_in.txt"}


def throttle_key(username: str) -> str:
    """One key for every spelling that the database would match to the same account."""
    return username.upper().casefold()


class AccountAdapter(DefaultAccountAdapter):
    error_messages = {
        **DefaultAccountAdapter.error_messages,
        "username_password_mismatch": "That username and password do not match.",
        "too_many_login_attempts": "Too many failed attempts. Wait five minutes, then try again.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # The library's key includes the Host header, which would give a guesser fresh tries per port number.
        return throttle_key(credentials.get("username", ""))

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        # What was typed is not kept: people put passwords into the username box.
        user = User.objects.filter(username__iexact=credentials.get("username", "")).first()
        audit.record(user, "failed to sign in", detail=f"From {self.get_client_ip(request)}")

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        return idle.since(context.request, idle.SIGNED_IN_AT) > JUST_SIGNED_IN

    def get_reauthentication_methods(self, user: User) -> list[dict[str, str]]:
        # Somebody with only single sign-on has nothing to retype, so they sign out and in again.
        afresh = {"id": "sign_in_again", "description": "Sign in again", "url": reverse("account_logout")}
        return super().get_reauthentication_methods(user) or [afresh]

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("accounts:security")

    def get_reset_password_from_key_url(self, key: str) -> str:
        return settings.SITE_URL + urlsplit(super().get_reset_password_from_key_url(key)).path

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        mail.send(user, "Reset your Breathboard password", "reset", link=context["password_reset_url"])

    def add_message(
        self, request: HttpRequest, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        if message_template not in OBVIOUS_MESSAGES:
            super().add_message(request, level, message_template, *args, **kwargs)


class MfaAdapter(DefaultMFAAdapter):
    error_messages = {
        **DefaultMFAAdapter.error_messages,
        "cannot_delete_authenticator": "This site requires staff to use an authenticator app.",
    }

    def can_delete_authenticator(self, authenticator: Any) -> bool:
        return not second_factor.is_required_of(authenticator.user)

    def encrypt(self, text: str) -> str:
        return cipher(TOTP).encrypt(text.encode()).decode()

    def decrypt(self, encrypted_text: str) -> str:
        try:
            return cipher(TOTP).decrypt(encrypted_text).decode()
        except InvalidToken:
            logger.error("An authenticator was set up under another secret key. An admin must remove it.")
            # A secret that nobody knows, so that every code is refused.
            return base64.b32encode(secrets.token_bytes(20)).decode()
