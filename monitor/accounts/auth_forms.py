"""django-allauth's forms, worded like the rest of the site."""

from typing import Any

from allauth.account import forms as allauth
from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse

from monitor.accounts import staying

PASSWORD_HELP = f"At least {settings.PASSWORD_MIN_LENGTH} characters. A few unrelated words work well."


class Reworded(forms.BaseForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.widget.attrs.pop("placeholder", None)
            field.label = str(field.label or name).capitalize()
            field.help_text = PASSWORD_HELP if name == "password1" else ""
        next(iter(self.fields.values())).widget.attrs.update(autofocus=True, autocapitalize="none")


def stay_field(label: str) -> forms.BooleanField:
    return forms.BooleanField(
        label=label, required=False, help_text="Until you are discharged. Only if nobody else uses it."
    )


class LoginForm(Reworded, allauth.LoginForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["stay"] = stay_field("I am a patient: keep me signed in on this phone")

    def login(self, request: HttpRequest, redirect_url: str | None = None) -> HttpResponse:
        staying.ask(request, self.user, self.cleaned_data["stay"])
        response = super().login(request, redirect_url)
        # The library has just made the cookie end with the browser.
        staying.set_cookie_lifetime(request)
        return response


class ReauthenticateForm(Reworded, allauth.ReauthenticateForm):
    pass


class ChangePasswordForm(Reworded, allauth.ChangePasswordForm):
    pass


class ResetPasswordForm(Reworded, allauth.ResetPasswordForm):
    pass


class ResetPasswordKeyForm(Reworded, allauth.ResetPasswordKeyForm):
    pass
