from django import forms

from monitor.care.models import Note

LONGEST = 2000


class NoteForm(forms.Form):
    text = forms.CharField(label="Add a note", max_length=LONGEST, widget=forms.Textarea({"rows": 2}))


class CallForm(forms.Form):
    outcome = forms.ChoiceField(choices=Note.Outcome.choices, widget=forms.RadioSelect)
    text = forms.CharField(
        label="What was said and agreed",
        required=False,
        max_length=LONGEST,
        widget=forms.Textarea({"rows": 4}),
    )


class DischargeForm(forms.Form):
    text = forms.CharField(
        label="Plan and follow-up",
        required=False,
        max_length=LONGEST,
        help_text="It is saved as a note, and heads the notes in the summary.",
        widget=forms.Textarea({"rows": 3}),
    )
