from typing import Any

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm, UsernameField

from monitor.accounts import tokens
from monitor.accounts.auth_forms import PASSWORD_HELP
from monitor.patients.forms.editing import EditForm
from monitor.patients.forms.numbers import WholeNumber
from monitor.patients.models import Role, User


class AccountForm(EditForm, forms.ModelForm):
    class Meta:
        model = User
        fields = ["username", "email"]
        field_classes = {"username": UsernameField}
        help_texts = {
            "username": "Letters, digits and @ . + - _",
            "email": "Optional. Used for invitations, password resets and single sign-on.",
        }

    def clean_username(self) -> str:
        return self._unique("username", "Another account has that username.")

    def clean_email(self) -> str:
        return self._unique("email", "Another account has that email address.").lower()

    def _unique(self, field: str, refusal: str) -> str:
        value = self.cleaned_data[field]
        others = User.objects.exclude(pk=self.instance.pk)
        if value and others.filter(**{f"{field}__iexact": value}).exists():
            raise forms.ValidationError(refusal)
        return value


class StaffForm(AccountForm):
    role = forms.ChoiceField(
        choices=[
            (Role.NURSE, "Nurse: sees the patients on their wards"),
            (Role.ADMIN, "Admin: sees every patient, and manages the site"),
        ],
        widget=forms.RadioSelect,
    )

    class Meta(AccountForm.Meta):
        fields = ["first_name", "last_name", "username", "email", "role", "wards"]
        widgets = {"wards": forms.CheckboxSelectMultiple}

    def __init__(self, *args: Any, editor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance == editor:
            # So that the site always keeps an admin.
            self.fields["role"].disabled = True
            self.fields["role"].help_text = "Only another admin can change your role."


class FirstAdminForm(BaseUserCreationForm, AccountForm):
    class Meta(AccountForm.Meta):
        fields = ["first_name", "last_name", "username", "email"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, instance=User(role=Role.ADMIN), **kwargs)
        self.fields["password1"].help_text = PASSWORD_HELP
        self.fields["password2"].label = "Password (again)"
        self.fields["password2"].help_text = ""


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, label="What is it for?")
    days = WholeNumber(
        min_value=1, max_value=tokens.MAX_DAYS, initial=tokens.DEFAULT_DAYS, label="Days until it expires"
    )
