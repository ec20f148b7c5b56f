from typing import Any
from urllib.parse import unquote

from django import forms
from django.core.validators import validate_email

from monitor.notifications import sending
from monitor.notifications.models import TIERS, Channel
from monitor.patients.forms.editing import EditForm

LOCAL_SERVICES = {"blink1", "dbus", "gio", "glib", "gnome", "kde", "macosx", "qt", "syslog", "windows"}


class ChannelForm(EditForm, forms.ModelForm):
    target = forms.CharField(
        label="Addresses or URL",
        required=False,
        max_length=2000,
        help_text="Email addresses separated by commas, or one Apprise URL such as ntfys://host/topic.",
        widget=forms.TextInput(attrs={"autocomplete": "off", "spellcheck": "false", "data-secret": True}),
    )

    tier = forms.TypedChoiceField(
        label="From which tier",
        choices=TIERS,
        coerce=int,
        required=False,
        help_text="If it hears only of escalations. An urgent alert escalates again until somebody answers.",
    )

    class Meta:
        model = Channel
        fields = ["name", "kind", "target", "ward", "min_severity", "escalations_only", "tier", "enabled"]
        help_texts = {"escalations_only": "Hears only of alerts that nobody acknowledged in time."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["ward"].empty_label = "Every ward"  # type: ignore[attr-defined]
        # An Apprise URL holds a token, so it never goes back to the browser.
        self._secret = self.instance.target if self.instance.kind == Channel.Kind.APPRISE else ""
        if self._secret:
            self.initial["target"] = ""
            self.fields["target"].widget.attrs["placeholder"] = "Leave empty to keep the stored URL"

    def clean_tier(self) -> int:
        return self.cleaned_data["tier"] or 1

    def clean_target(self) -> str:
        target = self.cleaned_data["target"]
        if self.cleaned_data.get("kind") == Channel.Kind.APPRISE:
            return checked_url(target or self._secret)
        if not (addresses := sending.addresses(target)):
            raise forms.ValidationError("Enter at least one email address.")
        for address in addresses:
            validate_email(address)
        return ", ".join(addresses)

    def clean(self) -> None:
        super().clean()
        if self.errors or self.instance.pk:
            return
        # Targets are encrypted, so the database cannot compare them.
        settings = {name: value for name, value in self.cleaned_data.items() if name != "target"}
        if any(twin.target == self.cleaned_data["target"] for twin in Channel.objects.filter(**settings)):
            raise forms.ValidationError("This channel has been added already.")


def checked_url(url: str) -> str:
    # Apprise would send the contents of a template file, and drive the server's own desktop or log.
    if "template" in unquote(url.partition("?")[2]).lower():
        raise forms.ValidationError("Apprise templates are not supported. Remove that option from the URL.")
    if url.partition(":")[0].lower() in LOCAL_SERVICES:
        raise forms.ValidationError("That service shows messages on the server itself, where no nurse is.")
    if len(url.split()) != 1 or url.count("://") != 1 or sending.apprise_service(url) is None:
        raise forms.ValidationError("Enter one URL that Apprise understands, such as jsons://host/path.")
    return url
