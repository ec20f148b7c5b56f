"""Every refusal has one shape: a sentence in `detail`, and for invalid input the `errors` by field."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied
from django.http import Http404, HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, ValidationError

from monitor.accounts.tokens import RateLimited
from monitor.alerts.answers import AlertChanged
from monitor.api.bearer import NO_TOKEN
from monitor.live.errors import Refused
from monitor.uploads.errors import UploadRefused


class Invalid(Exception):
    def __init__(self, errors: dict[str, list[str]]) -> None:
        super().__init__()
        self.errors = errors


class InvalidForm(Invalid):
    def __init__(self, form: forms.BaseForm) -> None:
        super().__init__({field: [str(message) for message in found] for field, found in form.errors.items()})


def cleaned(form: forms.BaseForm) -> dict[str, Any]:
    """The data of a form that the site's pages use too, so that both refuse the same input."""
    if not form.is_valid():
        raise InvalidForm(form)
    return form.cleaned_data


@csrf_exempt
def unknown_route(request: HttpRequest) -> JsonResponse:
    return _refusal(404, "There is no such route; /api/v1/docs lists them.")


def install(api: NinjaAPI) -> None:
    answers = {
        AuthenticationError: lambda _: _refusal(401, NO_TOKEN),
        PermissionDenied: lambda error: _refusal(403, str(error)),
        Http404: lambda _: _refusal(404, "There is no such record."),
        RateLimited: lambda error: _refusal(429, str(error), {"Retry-After": str(error.retry_after)}),
        UploadRefused: lambda error: _refusal(error.http_status, error.message),
        Refused: lambda error: _refusal(error.http_status, str(error)),
        AlertChanged: lambda error: _refusal(409, str(error)),
        Invalid: lambda error: _invalid(error.errors),
        ValidationError: lambda error: _invalid(by_field(error.errors)),
    }
    for kind, answer in answers.items():
        api.add_exception_handler(kind, lambda request, error, answer=answer: answer(error))  # type: ignore[misc]


def _refusal(status: int, detail: str, headers: dict[str, str] | None = None) -> JsonResponse:
    if status == 401:
        headers = {"WWW-Authenticate": "Bearer"}
    elif status == 429:
        headers = headers or {"Retry-After": "60"}
    return JsonResponse({"detail": detail}, status=status, headers=headers)


def _invalid(errors: dict[str, list[str]]) -> JsonResponse:
    return JsonResponse({"detail": in_words(errors), "errors": errors}, status=422)


def in_words(errors: dict[str, list[str]]) -> str:
    return " ".join(
        message if field == NON_FIELD_ERRORS else f"{field}: {message}"
        for field, messages in errors.items()
        for message in messages
    )


def by_field(found: Iterable[Mapping[str, Any]]) -> dict[str, list[str]]:
    errors = defaultdict(list)
    for each in found:
        errors[str(each["loc"][-1])].append(each["msg"].removeprefix("Value error, ") + ".")
    return errors
