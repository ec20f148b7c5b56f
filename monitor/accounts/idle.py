"""End a session that nobody is using, however busily its pages refresh themselves.

A staff session is locked instead, so that the ward still hears its alarm. To Django a locked session is
anonymous, and every way of signing in works on it as usual. Only views marked `nameless` know whose it was.
"""

import json
from datetime import timedelta
from typing import Any, TypeVar

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.deprecation import MiddlewareMixin

from monitor.accounts import second_factor, staying
from monitor.patients import audit
from monitor.patients.access import View, wards_for
from monitor.patients.models import User, Ward

SIGNED_IN_AT = "signed_in_at"
ACTIVE_AT = "active_at"
SHOWS_WALL = "shows_wall"
LOCKED_USER = "locked_user"
# All else is dropped, such as a waiting message that names a patient.
KEPT_WHEN_LOCKED = (SIGNED_IN_AT, SHOWS_WALL, auth.HASH_SESSION_KEY, second_factor.PROVED_BY)
# Noting every single request would make each page view a database write.
ACTIVITY_STEP = timedelta(seconds=30)

AnyView = TypeVar("AnyView", bound=View)


def nameless(view: AnyView) -> AnyView:
    """Mark a view that names nobody. It still answers a locked session, and does not count as use."""
    view.__dict__["nameless"] = True
    return view


def wall_screen(view: AnyView) -> AnyView:
    """Mark a nameless view that answers a locked session only if it was opened before the lock."""
    view.__dict__["wall_screen"] = True
    return nameless(view)


def start_clocks(request: HttpRequest, user: User, **signal: Any) -> None:
    request.session[SIGNED_IN_AT] = request.session[ACTIVE_AT] = timezone.now().timestamp()
    staying.begin(request, user)
    if request.session.pop(LOCKED_USER, None) != request.session[auth.SESSION_KEY]:
        request.session.pop(SHOWS_WALL, None)


def since(request: HttpRequest, moment: str) -> timedelta:
    return timedelta(seconds=timezone.now().timestamp() - request.session.get(moment, 0))


def locked_user(request: HttpRequest) -> User | None:
    """Whose locked session this is, for as long as it may still have the alarm."""
    if LOCKED_USER not in request.session or since(request, SIGNED_IN_AT) > settings.WALL_SCREEN_LIFETIME:
        return None
    user = User.objects.filter(pk=request.session[LOCKED_USER], is_active=True).first()
    if user is None or not user.is_ward_staff or second_factor.is_owed(request, user):
        return None
    password_digest = request.session[auth.HASH_SESSION_KEY]
    return user if constant_time_compare(password_digest, user.get_session_auth_hash()) else None


def sign_in_state(request: HttpRequest) -> str:
    """JSON that tells an open page which sign-in is in force, if any, and how soon it will lapse."""
    if not request.user.is_authenticated:
        return "{}"
    seconds_left = _time_left(request).total_seconds()
    return json.dumps({"began": request.session.get(SIGNED_IN_AT), "secondsLeft": seconds_left})


def _time_left(request: HttpRequest) -> timedelta:
    if staying.was_chosen(request):
        return staying.LONGEST_UNUSED
    return min(
        settings.IDLE_TIMEOUT - since(request, ACTIVE_AT),
        settings.SESSION_LIFETIME - since(request, SIGNED_IN_AT),
    )


def _lock(request: HttpRequest, user: User) -> None:
    kept = {key: request.session[key] for key in KEPT_WHEN_LOCKED if key in request.session}
    request.session.clear()
    request.session.update({**kept, LOCKED_USER: str(user.pk)})
    request.user = AnonymousUser()
    audit.record(user, "timed out")


def _has_lost_a_ward(request: HttpRequest) -> bool:
    """Whether a wall screen was opened for a ward that whoever has signed in since cannot see."""
    opened_for = request.headers.get("X-Wards", "").split()
    out_of_sight = Ward.objects.exclude(pk__in=wards_for(request.user)).values_list("pk", flat=True)
    return bool(opened_for) and any(str(pk) in opened_for for pk in out_of_sight)


class IdleTimeoutMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        """This comes before the address is resolved, so that error pages do not name the user either."""
        user = request.user
        if not isinstance(user, User):
            return
        if staying.was_chosen(request) and staying.is_over(request, user):
            auth.logout(request)
            messages.info(request, "You were signed out because your stay on the ward has ended.")
        elif _time_left(request) >= timedelta(0):
            return
        elif user.is_ward_staff:
            _lock(request, user)
        else:
            auth.logout(request)
            messages.info(request, "Your session timed out. Please sign in again.")

    def process_view(self, request: HttpRequest, view: View, *arguments: Any) -> None:
        if request.method == "GET" and hasattr(view, "nameless"):
            self._admit(request, is_wall=hasattr(view, "wall_screen"))
        elif request.user.is_authenticated and not audit.is_background(request):
            self._note_activity(request)

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        if audit.is_background(request):
            response["X-Sign-In"] = "{}" if LOCKED_USER in request.session else sign_in_state(request)
            if request.session.is_empty():
                # Signing in replaces the session's key. Django would answer a poll that left with the old
                # key by deleting the cookie, which by then holds the new one.
                request.COOKIES.pop(settings.SESSION_COOKIE_NAME, None)
        return response

    def _admit(self, request: HttpRequest, is_wall: bool) -> None:
        if is_wall and request.user.is_authenticated:
            request.session.setdefault(SHOWS_WALL, True)
        if not is_wall or SHOWS_WALL in request.session:
            request.user = locked_user(request) or request.user
        if is_wall and request.user.is_authenticated and _has_lost_a_ward(request):
            # The screen then says that its alarm has stopped, instead of quietly watching other wards.
            raise PermissionDenied

    def _note_activity(self, request: HttpRequest) -> None:
        if since(request, ACTIVE_AT) > ACTIVITY_STEP:
            request.session[ACTIVE_AT] = timezone.now().timestamp()
