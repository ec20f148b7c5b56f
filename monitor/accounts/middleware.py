"""Small rules that hold for every request."""

from collections.abc import Callable
from urllib.parse import urlencode, urlsplit

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

Handler = Callable[[HttpRequest], HttpResponse]


def never_store(get_response: Handler) -> Handler:
    """Keep patient data out of browser and proxy caches. Static files are served before this runs."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response

    return middleware


def refuse_null_characters(get_response: Handler) -> Handler:
    """PostgreSQL cannot compare text that holds a NUL, so a search for one would crash the page."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            raise BadRequest("The address contains a NUL character.")
        return get_response(request)

    return middleware


def leads_to_sign_in(response: HttpResponseBase) -> bool:
    if response.status_code != 302:
        return False
    return urlsplit(response["Location"]).path in (reverse("account_login"), reverse("mfa_activate_totp"))


def sign_in_on_the_whole_page(get_response: Handler) -> Handler:
    """Left alone, htmx would follow a redirect to sign-in and paste the form into the old page."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        htmx = HtmxDetails(request)
        if not (htmx and leads_to_sign_in(response)):
            return response
        query = {"next": htmx.current_url_abs_path or "/"}
        if request.method == "POST":
            query["unsent"] = "1"
        return HttpResponseClientRedirect(f"{urlsplit(response['Location']).path}?{urlencode(query)}")

    return middleware
