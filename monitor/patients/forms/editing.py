"""Keep a page that was left open from undoing what somebody else has saved since."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

from django import forms
from django.db import connection, transaction
from django.http import HttpRequest, QueryDict
from django.http.response import HttpResponseBase

from monitor.patients.access import View

# Any number will do, so long as no other advisory lock has it.
EDITS_LOCK = 1_001
CHANGED_MEANWHILE = "Somebody else changed this while your page was open. It now shows what they saved."


class EditForm(forms.BaseForm):
    """Its page sends back the values that it first showed, so the form knows what was changed on that page.

    A field that was left alone takes the value that is stored now. One that two people changed is refused.
    Read the stored values, and save the form, inside `one_edit_at_a_time`.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.show_hidden_initial = self.is_edit

    @property
    def is_edit(self) -> bool:
        return not isinstance(self, forms.BaseModelForm) or self.instance.pk is not None

    def full_clean(self) -> None:
        clashes = self._catch_up() if self.is_bound else {}
        super().full_clean()
        for name, message in clashes.items():
            self.errors.pop(name, None)
            self.add_error(name, message)
        if clashes:
            self.add_error(None, "Nothing was saved. Look at the marked entries, then save again.")

    def _catch_up(self) -> dict[str, str]:
        """Make the data what a page opened just now would have sent. Returns the errors, by field."""
        if not isinstance(self.data, QueryDict):
            # The API has no page, and means every value that it sends.
            for field in self.fields.values():
                field.show_hidden_initial = False
            return {}
        self.data, clashes = self.data.copy(), {}
        guarded = [one for one in self if one.field.show_hidden_initial and not one.field.disabled]
        names_what_it_showed = any(one.html_initial_name in self.data for one in guarded)
        for one in guarded:
            shown, sent = _texts(self.data.getlist(one.html_initial_name)), _texts(one.data)
            stored = _texts(one.field.prepare_value(one.initial))
            if names_what_it_showed and stored not in (shown, sent):
                self.data.setlist(one.html_name, stored)
                if sent != shown:
                    clashes[one.name] = _clash(one.field, sent)
            self.data.setlist(one.html_initial_name, stored)
        return clashes


def _texts(value: object) -> list[str]:
    """A value as a page sends it."""
    values = value if isinstance(value, list) else [value]
    return sorted(str(one) for one in values if one not in (None, ""))


def _clash(field: forms.Field, sent: list[str]) -> str:
    was_typed = sent and not isinstance(field, forms.BooleanField | forms.ChoiceField)
    return f"{CHANGED_MEANWHILE} You had typed “{sent[0]}”." if was_typed else CHANGED_MEANWHILE


def save_changes(form: forms.ModelForm) -> None:
    """Store only what the form changed. Saving the whole row could bring back an old password, say."""
    row = form.save(commit=False)
    columns = {field.name for field in row._meta.concrete_fields}
    row.save(update_fields=columns.intersection(form.changed_data))
    form.save_m2m()


@contextlib.contextmanager
def one_edit_at_a_time() -> Iterator[None]:
    """A transaction that waits for any other edit. Edits are rare, and some have no row to lock yet."""
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [EDITS_LOCK])
        yield


def edit_view(view: View) -> View:
    """Run the view's POSTs one at a time."""

    @functools.wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with one_edit_at_a_time() if request.method == "POST" else contextlib.nullcontext():
            return view(request, *args, **kwargs)

    return guarded
