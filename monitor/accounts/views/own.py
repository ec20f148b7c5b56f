"""What everybody can do about their own sign-in."""

from allauth.account import views as account
from allauth.account.decorators import reauthentication_required
from allauth.mfa.utils import is_mfa_enabled
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from monitor.accounts import credentials, idle, second_factor, tokens
from monitor.accounts.forms import TokenForm
from monitor.accounts.sent_forms import show_once
from monitor.patients import audit
from monitor.patients.access import SignedInRequest
from monitor.patients.forms import posted


@login_required
def security(request: SignedInRequest) -> HttpResponse:
    context = {
        "has_totp": is_mfa_enabled(request.user),
        "needs_totp": second_factor.is_required_of(request.user),
        "tokens": tokens.live().filter(user=request.user),
    }
    return render(request, "accounts/security.html", context)


@login_required
def alive(request: SignedInRequest) -> HttpResponse:
    """A page asks this to learn that its session has lapsed, or to say that somebody is typing in it."""
    return HttpResponse(status=204)


def sign_out(request: HttpRequest) -> HttpResponse:
    """This ends a locked session too. Giving up half way through signing in leaves its alarm going."""
    if request.method == "POST" and "cancel" not in request.POST and idle.LOCKED_USER in request.session:
        request.user = idle.locked_user(request) or request.user
        auth.logout(request)
    return account.logout(request)


@login_required
@require_POST
def end_other_sessions(request: SignedInRequest) -> HttpResponse:
    credentials.end_sessions(request.user, keep=request.session.session_key)
    audit.record(request.user, "ended their other sessions")
    messages.success(request, "You are now signed out everywhere else.")
    return redirect("accounts:security")


@login_required
@reauthentication_required(app="allauth.account")
def new_token(request: SignedInRequest) -> HttpResponse:
    form = TokenForm(posted(request))
    if not form.is_valid():
        return render(request, "accounts/new_token.html", {"form": form})
    token = tokens.issue(request.user, **form.cleaned_data)
    page = render(request, "accounts/new_token.html", {"token": token})
    return show_once(request, page, reverse("accounts:security"))
