from typing import Any
from urllib.parse import unquote

from django import forms
from django.core.validators import validate_email
from django.db import transaction

from monitor.alerts import sending, thresholds
from monitor.alerts.actions import MAX_NOTE, MAX_SNOOZE_MINUTES
from monitor.alerts.models import TIERS, Channel, Threshold
from monitor.alerts.rules.limits import LIMIT_NAMES
from monitor.alerts.rules.sign_limits import SIGN_LIMITS
from monitor.patients import audit
from monitor.patients.models import User

LOCAL_SERVICES = {"blink1", "dbus", "gio", "glib", "gnome", "kde", "macosx", "qt", "syslog", "windows"}


class NoteForm(forms.Form):
    note = forms.CharField(required=False, max_length=MAX_NOTE)


class SnoozeForm(NoteForm):
    minutes = forms.IntegerField(min_value=1, max_value=MAX_SNOOZE_MINUTES)


class ThresholdForm(forms.ModelForm):
    """The values of one level. Pass `instance=thresholds.threshold_of(...)`; an empty value is inherited."""

    class Meta:
        model = Threshold
        fields = LIMIT_NAMES

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        inherited = thresholds.inherited_by(self.instance)
        for name, field in self.fields.items():
            field.widget.attrs["placeholder"] = getattr(inherited, name) or "No limit"

    @property
    def sections(self) -> tuple[list[forms.BoundField], list[forms.BoundField]]:
        """The limits on other signs come apart from the rest."""
        return [one for one in self if one.name not in SIGN_LIMITS], [self[name] for name in SIGN_LIMITS]

    def clean(self) -> None:
        owner = {name: getattr(self.instance, name) for name in ("level", "ward", "patient")}
        if not self.errors and (problem := thresholds.contradiction(Threshold(**owner, **self.cleaned_data))):
            raise forms.ValidationError(problem)

    def save_by(self, user: User) -> Threshold:
        """Store the values, and put what changed on the audit trail."""
        draft = self.instance
        changes = [
            f"{self.fields[name].label}: {self.initial[name] or 'inherited'} to {value or 'inherited'}"
            for name, value in self.cleaned_data.items()
            if name in self.changed_data
        ]
        with transaction.atomic():
            saved, _ = Threshold.objects.update_or_create(
                level=draft.level,
                ward=draft.ward,
                patient=draft.patient,
                defaults={**draft.values, "updated_by": user, "applied": False, "applied_up_to": 0},
            )
            if changes:
                owner = draft.ward.name if draft.ward else draft.get_level_display()
                audit.record(user, "changed thresholds", draft.patient, f"{owner}. {'; '.join(changes)}")
        return saved


class ChannelForm(forms.ModelForm):
    target = forms.CharField(
        label="Addresses or URL",
        required=False,
        max_length=2000,
        help_text="Email addresses separated by commas, or one Apprise URL such as ntfys://host/topic.",
        widget=forms.TextInput(attrs={"autocomplete": "off", "spellcheck": "false"}),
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


def checked_url(url: str) -> str:
    # Apprise would send the contents of a template file, and drive the server's own desktop or log.
    if "template" in unquote(url.partition("?")[2]).lower():
        raise forms.ValidationError("Apprise templates are not supported. Remove that option from the URL.")
    if url.partition(":")[0].lower() in LOCAL_SERVICES:
        raise forms.ValidationError("That service shows messages on the server itself, where no nurse is.")
    if len(url.split()) != 1 or url.count("://") != 1 or sending.apprise_service(url) is None:
        raise forms.ValidationError("Enter one URL that Apprise understands, such as jsons://host/path.")
    return url
