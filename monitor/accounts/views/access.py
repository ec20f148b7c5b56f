"""An admin's actions on how somebody gets in."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from monitor.accounts import credentials, invitations, mail, tokens
from monitor.accounts.models import ApiToken, SignInPolicy
from monitor.accounts.sent_forms import show_once
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, role_required
from monitor.patients.models import Patient, Role, User


def record_change(request: SignedInRequest, action: str, account: User, *details: str) -> None:
    """A change to a patient's account is filed under the patient, so that it is erased with them."""
    patient = Patient.objects.filter(user=account).first()
    audit.record(request.user, action, patient, "; ".join([account.username, *details]))


def hand_out_link(request: SignedInRequest, account: User) -> HttpResponse:
    link = request.build_absolute_uri(invitations.link_for(account))
    context = {"link": link, "hours": invitations.LIFETIME_HOURS}
    emailed = mail.send(account, "Choose your Breathboard password", "invitation", **context)
    onward = _page_of(account, request.user)
    context |= {"account": account, "emailed": emailed, "onward": onward}
    return show_once(request, render(request, "accounts/link.html", context), onward)


def _page_of(account: User, viewer: User) -> str:
    patient = Patient.objects.filter(user=account).first()
    if patient is None:
        return reverse("accounts:staff")
    return reverse("patients:edit" if viewer.role == Role.ADMIN else "dashboard:patient", args=[patient.pk])


def _somebody_else(request: SignedInRequest, pk: int) -> User:
    """Admins cannot lock themselves out, nor shed their own second factor."""
    if pk == request.user.pk:
        raise PermissionDenied
    return get_object_or_404(User, pk=pk)


@role_required(Role.ADMIN)
@require_POST
def reset_password(request: SignedInRequest, pk: int) -> HttpResponse:
    account = _somebody_else(request, pk)
    if not account.is_active:
        messages.error(request, "Reactivate the account first.")
        return redirect("accounts:edit", pk)
    credentials.clear_password(account)
    credentials.unlink_single_sign_on(account)
    record_change(request, "reset a password", account)
    return hand_out_link(request, account)


@role_required(Role.ADMIN)
@require_POST
def set_active(request: SignedInRequest, pk: int) -> HttpResponse:
    account = _somebody_else(request, pk)
    credentials.set_active(account, request.POST.get("active") == "yes")
    verb = "reactivated" if account.is_active else "deactivated"
    record_change(request, f"{verb} an account", account)
    messages.success(request, f"The account is {verb}.")
    return redirect("accounts:edit", pk)


@role_required(Role.ADMIN)
@require_POST
def remove_totp(request: SignedInRequest, pk: int) -> HttpResponse:
    account = _somebody_else(request, pk)
    credentials.remove_authenticator(account)
    record_change(request, "removed an authenticator app", account)
    messages.success(request, "The authenticator app and its recovery codes are removed.")
    return redirect("accounts:edit", pk)


@role_required(Role.ADMIN)
@require_POST
def set_totp_rule(request: SignedInRequest) -> HttpResponse:
    required = request.POST.get("required") == "yes"
    SignInPolicy(pk=1, staff_need_totp=required).save()
    outcome = f"An authenticator app is now {'required of' if required else 'optional for'} staff."
    audit.record(request.user, "changed the sign-in rules", detail=outcome)
    messages.success(request, outcome)
    return redirect("accounts:staff")


@role_required(*Role)
@require_POST
def revoke_token(request: SignedInRequest, pk: int) -> HttpResponse:
    reachable = ApiToken.objects.all() if request.user.role == Role.ADMIN else request.user.api_tokens.all()
    token = get_object_or_404(reachable, pk=pk)
    if tokens.revoke(reachable.filter(pk=pk)):
        record_change(request, "revoked an API token", token.user, token.name)
    messages.success(request, "The token no longer works.")
    if token.user == request.user:
        return redirect("accounts:security")
    return redirect("accounts:edit", token.user_id)
