"""A patient may stay signed in on their own phone, for as long as this stay on a ward lasts.

Whatever ends any other session ends this one too: signing out, a new password, or deactivation.
"""

from datetime import timedelta

from django.http import HttpRequest

from monitor.patients.models import Patient, Role, User

ASKED_BY = "asked_to_stay"
ADMITTED_AT = "stays_since_admission"
# Counted from the last use. Browsers keep no cookie for much longer.
LONGEST_UNUSED = timedelta(days=365)


def may_stay(user: User) -> bool:
    return _admission(user) is not None


def ask(request: HttpRequest, user: User, wanted: bool) -> None:
    """Note the choice before signing in, because an authenticator's code may still be to come."""
    request.session[ASKED_BY] = user.pk if wanted else None


def begin(request: HttpRequest, user: User) -> None:
    request.session.pop(ADMITTED_AT, None)
    if request.session.pop(ASKED_BY, None) == user.pk and (admitted_at := _admission(user)):
        request.session[ADMITTED_AT] = admitted_at
    set_cookie_lifetime(request)


def set_cookie_lifetime(request: HttpRequest) -> None:
    """A phone closes its browser whenever it likes, so this cookie must outlive that. No other does."""
    request.session.set_expiry(int(LONGEST_UNUSED.total_seconds()) if was_chosen(request) else 0)


def was_chosen(request: HttpRequest) -> bool:
    return ADMITTED_AT in request.session


def is_over(request: HttpRequest, user: User) -> bool:
    """Whether they have been discharged since, even if they have been admitted again."""
    return request.session[ADMITTED_AT] != _admission(user)


def _admission(user: User) -> float | None:
    on_a_ward = Patient.objects.filter(user=user, user__role=Role.PATIENT, ward__isnull=False)
    admitted_at = on_a_ward.values_list("admitted_at", flat=True).first()
    return admitted_at.timestamp() if admitted_at else None
