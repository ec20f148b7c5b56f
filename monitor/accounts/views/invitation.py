from allauth.account.signals import password_reset
from allauth.account.utils import perform_login
from django.contrib import auth
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.debug import sensitive_post_parameters

from monitor.accounts import invitations, staying
from monitor.accounts.auth_forms import ResetPasswordKeyForm, stay_field
from monitor.accounts.forms import FirstAdminForm
from monitor.patients import audit
from monitor.patients.forms import posted
from monitor.patients.models import User


@sensitive_post_parameters()
def accept(request: HttpRequest, secret: str) -> HttpResponse:
    """Opening the link does not use it up: mail scanners open links before people do."""
    invitation = invitations.find(secret)
    if invitation is None:
        return _spent(request)
    invited = invitation.user
    form = ResetPasswordKeyForm(posted(request), user=invited) if invited else FirstAdminForm(posted(request))
    if invited and staying.may_stay(invited):
        form.fields["stay"] = stay_field("Keep me signed in on this phone")
    if not form.is_valid():
        template = "accounts/invitation.html" if invited else "accounts/first_admin.html"
        return render(request, template, {"form": form, "account": invited})
    with transaction.atomic():
        if not invitations.use_up(invitation):
            return _spent(request)
        created = form.save()
    if invited:
        password_reset.send(User, request=request, user=invited)
    else:
        audit.record(created, "became the first admin")
    auth.logout(request)
    staying.ask(request, invited or created, form.cleaned_data.get("stay", False))
    # This still asks for the authenticator code of somebody who has one.
    return perform_login(request, invited or created)


def _spent(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/link_spent.html", status=404)
