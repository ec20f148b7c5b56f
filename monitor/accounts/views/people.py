"""An admin's pages for the accounts of staff and patients."""

from allauth.mfa.models import Authenticator
from allauth.mfa.utils import is_mfa_enabled
from django.contrib import messages
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from monitor.accounts import credentials, tokens
from monitor.accounts.forms import AccountForm, StaffForm
from monitor.accounts.models import SignInPolicy
from monitor.accounts.views.access import hand_out_link, record_change
from monitor.patients.access import SignedInRequest, patient_or_404, role_required
from monitor.patients.forms import changes, posted
from monitor.patients.forms.editing import edit_view, save_changes
from monitor.patients.models import Role, User


@role_required(Role.ADMIN)
def staff(request: SignedInRequest) -> HttpResponse:
    people = (
        User.objects.exclude(role=Role.PATIENT)
        .annotate(has_totp=Exists(Authenticator.objects.filter(user=OuterRef("pk"))))
        .prefetch_related("wards")
        .order_by("-is_active", Lower("last_name"), Lower("username"))
    )
    return render(request, "accounts/staff.html", {"people": people, "policy": SignInPolicy.current()})


@role_required(Role.ADMIN)
def add_staff(request: SignedInRequest) -> HttpResponse:
    form = StaffForm(posted(request), initial={"role": Role.NURSE}, editor=request.user)
    if not form.is_valid():
        return render(request, "accounts/add_staff.html", {"form": form})
    form.instance.set_unusable_password()
    account = form.save()
    record_change(request, "added an account", account, account.role, *map(str, account.wards.all()))
    return hand_out_link(request, account)


@role_required(Role.ADMIN)
def invite_patient(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    if patient.user_id:
        return redirect("accounts:edit", patient.user_id)
    form = AccountForm(posted(request), instance=User(role=Role.PATIENT))
    if not form.is_valid():
        return render(request, "accounts/invite_patient.html", {"form": form, "patient": patient})
    form.instance.set_unusable_password()
    with transaction.atomic():
        patient.user = account = form.save()
        patient.save(update_fields=["user"])
    record_change(request, "added an account", account, account.role)
    return hand_out_link(request, account)


@role_required(Role.ADMIN)
@edit_view
def edit(request: SignedInRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    # The form gets its own copy, so that the rest of the page never shows a refused value.
    form = _form_for(request, User.objects.get(pk=pk))
    if not form.is_valid():
        context = {
            "account": account,
            "form": form,
            "has_totp": is_mfa_enabled(account),
            "tokens": tokens.live().filter(user=account),
        }
        return render(request, "accounts/edit.html", context)
    save_changes(form)
    if "email" in form.changed_data:
        # Both may have gone to the wrong person.
        credentials.unlink_single_sign_on(account)
        account.invitations.all().delete()
    if form.has_changed():
        record_change(request, "changed an account", account, changes(form))
    messages.success(request, "Saved.")
    return redirect("accounts:edit", pk)


def _form_for(request: SignedInRequest, account: User) -> AccountForm:
    if account.is_ward_staff:
        return StaffForm(posted(request), instance=account, editor=request.user)
    return AccountForm(posted(request), instance=account)
