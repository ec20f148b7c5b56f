"""Hold staff to the site's rule that they sign in with an authenticator app."""

from typing import Any

from allauth.mfa.utils import is_mfa_enabled
from django.contrib import auth
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from monitor.accounts.models import SignInPolicy
from monitor.patients.access import Visitor
from monitor.patients.models import User

PROVED_BY = "second_factor_user"
OPEN_WHILE_ENROLLING = {"mfa_activate_totp", "account_reauthenticate", "account_logout", "accounts:alive"}


def is_required_of(user: Visitor) -> bool:
    return isinstance(user, User) and user.is_ward_staff and SignInPolicy.current().staff_need_totp


def is_owed(request: HttpRequest, user: User) -> bool:
    """Whether the site wants a code from this user that this session has not given."""
    return is_required_of(user) and request.session.get(PROVED_BY) != user.pk


def note_proof(request: HttpRequest, user: User, **signal: Any) -> None:
    request.session[PROVED_BY] = user.pk


class RequireTotpMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        user = request.user
        if request.resolver_match and request.resolver_match.view_name in OPEN_WHILE_ENROLLING:
            return None
        if not is_required_of(user):
            return None
        if not is_mfa_enabled(user):
            return redirect("mfa_activate_totp")
        if request.session.get(PROVED_BY) != user.pk:
            # This session began with a password alone, and the app was set up in another.
            auth.logout(request)
            return redirect_to_login(request.get_full_path())
        return None
