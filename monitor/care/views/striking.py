"""Striking out from a page."""

from collections.abc import Callable
from typing import TypeVar

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from monitor.care import check_ins, notes
from monitor.patients.access import SignedInRequest, patient_or_404, role_required
from monitor.patients.models import Role, User
from monitor.vitals.forms import StrikeForm

Row = TypeVar("Row")


def strike_out(
    request: SignedInRequest, row: Row, strike: Callable[[Row, User, str], bool], done: str
) -> None:
    """Strike it out for the reason that was posted, and leave a message about how that went."""
    form = StrikeForm(request.POST)
    if not form.is_valid():
        messages.error(request, "Nothing was struck out. Give a reason of up to 200 characters.")
    elif strike(row, request.user, form.cleaned_data["reason"]):
        messages.success(request, done)
    else:
        messages.info(request, "Somebody had already struck that out.")


@role_required(Role.NURSE, Role.ADMIN)
@require_POST
def note(request: SignedInRequest, pk: int, note_pk: int) -> HttpResponse:
    row = get_object_or_404(patient_or_404(request.user, pk).notes, pk=note_pk)
    strike_out(request, row, notes.strike, "It is struck out, and stays on the timeline.")
    return redirect("care:timeline", pk)


@role_required(Role.NURSE, Role.ADMIN)
@require_POST
def check_in(request: SignedInRequest, pk: int, check_in_pk: int) -> HttpResponse:
    row = get_object_or_404(patient_or_404(request.user, pk).check_ins, pk=check_in_pk)
    strike_out(request, row, check_ins.strike, "The check-in is struck out, with its answers and its values.")
    return redirect("care:timeline", pk)
