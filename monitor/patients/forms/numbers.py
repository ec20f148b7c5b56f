"""Numbers as people type them, in any script and with any decimal mark.

They are text boxes, because a browser's number box changes under a scroll wheel and drops what it dislikes.
"""

import unicodedata
from typing import Any

from django import forms

_PLAIN = str.maketrans(dict.fromkeys(",٫،，．·", ".") | dict.fromkeys("٪％", "%") | {"℃": "C", "℉": "F"})


def plain(typed: Any) -> str:
    """With a point for any decimal mark, and without the unseen marks that right-to-left keyboards add."""
    seen = "".join(letter for letter in str(typed) if unicodedata.category(letter) != "Cf")
    return " ".join(seen.translate(_PLAIN).split())


class WholeNumber(forms.IntegerField):
    widget = forms.TextInput({"inputmode": "numeric"})

    def to_python(self, value: Any) -> Any:
        # "1,000" must not become 1.
        return super().to_python(value if value is None or "," in str(value) else plain(value))


class DecimalNumber(forms.FloatField):
    widget = forms.TextInput({"inputmode": "decimal"})

    def to_python(self, value: Any) -> Any:
        return super().to_python(None if value is None else plain(value))
