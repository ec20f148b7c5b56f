"""Who may see whom. Every page and route that touches a patient starts from here."""

import functools
from collections.abc import Callable
from typing import Any

from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404

from monitor.patients.models import Patient, Role, User, Ward

Visitor = User | AnonymousUser
View = Callable[..., HttpResponseBase]


class SignedInRequest(HttpRequest):
    """The type of a request that has passed `role_required`."""

    user: User


def patients_for(user: Visitor) -> QuerySet[Patient]:
    """A patient sees their own record, a nurse those on their wards, an admin everybody."""
    if not isinstance(user, User) or not user.is_active:
        return Patient.objects.none()
    if user.role == Role.ADMIN:
        return Patient.objects.all()
    if user.role == Role.NURSE:
        return Patient.objects.filter(ward__in=wards_for(user))
    return Patient.objects.filter(user=user)


def wards_for(user: Visitor) -> QuerySet[Ward]:
    if not isinstance(user, User) or not user.is_active or not user.is_ward_staff:
        return Ward.objects.none()
    return Ward.objects.all() if user.role == Role.ADMIN else user.wards.all()


def active_nurses() -> QuerySet[User]:
    return User.objects.filter(role=Role.NURSE, is_active=True)


def patient_or_404(user: Visitor, pk: int | str) -> Patient:
    """Somebody else's record looks exactly like one that does not exist."""
    return get_object_or_404(patients_for(user).select_related("ward", "bed"), pk=pk)


def role_required(*roles: str) -> Callable[[View], View]:
    """Send anonymous visitors to sign in, and answer 403 to other roles."""

    def decorate(view: View) -> View:
        @functools.wraps(view)
        def guarded(request: SignedInRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if request.user.role not in roles:
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return login_required(guarded)

    return decorate
