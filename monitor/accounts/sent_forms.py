"""A form takes effect once, however often it is sent, and only for the person who filled it in.

A view that changes something answers with a redirect. A form that comes again gets that same redirect, and
its view is not run. An answer that cannot be drawn a second time, such as a new key, goes by `show_once`.
"""

import json
import time
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from cryptography.fernet import InvalidToken
from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.middleware.csrf import get_token
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import url_has_allowed_host_and_scheme

from monitor.accounts.middleware import leads_to_sign_in
from monitor.accounts.models import SentForm
from monitor.patients import audit
from monitor.patients.access import View
from monitor.patients.cipher import cipher

# forms.js sends these: whose page it is, its address, and what tells this form from a later one like it.
USER, PAGE, FORM_ID = "X-Form-User", "X-Form-Page", "X-Form-Id"
CSRF_FIELD = "csrfmiddlewaretoken"
SIGNED_OUT = {"why": "signed-out"}
WAITING_PAGE = "waiting_page"
PAGE_WAITS = timedelta(minutes=10)
# The same words from an old tab after this long are news, such as the same chest pain next day.
REMEMBERED_FOR = timedelta(hours=1)
DOUBLE_TAP = timedelta(seconds=5)
# A form that has had no answer for this long was being saved by a process that has died.
LONGEST_SAVE = timedelta(minutes=1)
WAIT_S, WAIT_STEP_S = 20, 0.1


def show_once(request: HttpRequest, page: HttpResponse, instead_of: str) -> HttpResponse:
    """Redirect to an address, and show `page` there the first time. A reload shows what is usually there."""
    encrypted = cipher(WAITING_PAGE).encrypt(page.content).decode()
    request.session[WAITING_PAGE] = [urlsplit(instead_of).path, encrypted]
    return redirect(instead_of)


class SentFormsMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if USER in request.headers and request.headers[USER] != str(request.user.pk):
            return JsonResponse(SIGNED_OUT)
        return None

    def process_view(self, request: HttpRequest, view: View, *arguments: Any) -> HttpResponse | None:
        # The views without Django's CSRF check, the API and uploads, must read their own bodies.
        if getattr(view, "csrf_exempt", False) or not request.user.is_authenticated:
            return None
        if request.method == "GET":
            return _waiting_page(request)
        digest = _digest(request)
        return _claim_or_repeat(request, digest) if digest else None

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        if claim := request.__dict__.pop("claimed_form", None):
            claimed = SentForm.objects.filter(pk=claim.pk)
            if response.status_code == 302:
                claimed.update(answer=response["Location"])
            else:
                claimed.delete()
        return _for_the_script(request, response) if USER in request.headers else response


def _waiting_page(request: HttpRequest) -> HttpResponse | None:
    path, page = request.session.get(WAITING_PAGE, (None, ""))
    if path != request.path or audit.is_background(request):
        return None
    del request.session[WAITING_PAGE]
    try:
        return HttpResponse(cipher(WAITING_PAGE).decrypt(page, ttl=int(PAGE_WAITS.total_seconds())))
    except InvalidToken:
        return None


def _digest(request: HttpRequest) -> str | None:
    """Django masks the CSRF token afresh for each page that it draws, so the token can name the form."""
    form_id = request.headers.get(FORM_ID) or request.POST.get(CSRF_FIELD)
    if not form_id:
        return None
    fields = sorted(field for field in request.POST.lists() if field[0] != CSRF_FIELD)
    sent = json.dumps([request.user.pk, request.path, form_id, fields])
    return salted_hmac(__name__, sent, algorithm="sha256").hexdigest()


def _claim_or_repeat(request: HttpRequest, digest: str) -> HttpResponse | None:
    """Of two copies that come together, one makes the row and is saved. The other waits for its answer."""
    came_at = timezone.now()
    is_spent = Q(answer="", sent_at__lt=came_at - LONGEST_SAVE) | Q(sent_at__lt=came_at - REMEMBERED_FOR)
    SentForm.objects.filter(is_spent, digest=digest).delete()
    for _ in range(round(WAIT_S / WAIT_STEP_S)):
        sent, is_first = SentForm.objects.get_or_create(digest=digest)
        if is_first:
            request.__dict__["claimed_form"] = sent
            return None
        if sent.answer:
            # This copy's session was read too early to hold what the first copy put in it.
            request.session.modified = False
            if came_at - sent.sent_at > DOUBLE_TAP:
                messages.info(request, "That had been sent already, so it was not done twice.")
            return redirect(sent.answer)
        time.sleep(WAIT_STEP_S)
    return HttpResponse("That is still being saved. Try again in a minute.", "text/plain", status=409)


def _for_the_script(request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
    """forms.js leaves the filled-in page only when it is told where to go."""
    is_page = response.status_code == 200 and response["Content-Type"].startswith("text/html")
    if is_page and isinstance(response, HttpResponse):
        response = show_once(request, response, _page_of(request))
    if leads_to_sign_in(response):
        return JsonResponse(SIGNED_OUT)
    if response.status_code == 302:
        return JsonResponse({"go": response["Location"]})
    # Nobody sees an error page that goes to the script, so it must not use up the waiting messages.
    messages.get_messages(request).used = False  # type: ignore[union-attr]
    if response.status_code == 403:
        # Signing in again changes the token, and the page may be older than that.
        response["X-CSRFToken"] = get_token(request)
    return response


def _page_of(request: HttpRequest) -> str:
    page = request.headers.get(PAGE, "")
    is_ours = page.startswith("/") and url_has_allowed_host_and_scheme(page, None)
    return page if is_ours else request.get_full_path()
