"""Calls to the site with a device's key, and the site's clock."""

import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any

import requests

# To connect, and between one part of the answer and the next.
TIMEOUT_S = (10, 120)
# The site's clock is only known to the second, and less well after a slow answer.
CLOCK_SLACK_S, QUICK_S = 6, 3


class GiveUp(Exception):
    """Only a person can put this right. The message says how."""


class Refused(Exception):
    """The site will never take what was sent."""


class Unavailable(Exception):
    """It may work later."""


class Server:
    def __init__(self, url: str, key: str) -> None:
        self.url, self.key = url.rstrip("/"), key
        self._session = requests.Session()
        self._skew = 0.0

    def now(self) -> float:
        """Unix time by the site's clock, since a small computer's own may not survive a restart."""
        return time.time() + self._skew

    def check(self) -> None:
        """Finds out whether the key works, and what the time is."""
        self.post("polar", json={"link": "check", "first": 0, "frames": []})

    def post(self, route: str, **content: Any) -> None:
        """Returns once the site has stored it."""
        sent_at = time.time()
        try:
            response = self._session.post(
                f"{self.url}/api/v1/ingest/{route}",
                auth=self._signed,
                timeout=TIMEOUT_S,
                allow_redirects=False,
                **content,
            )
        except requests.RequestException as error:
            raise Unavailable(f"{self.url} cannot be reached ({type(error).__name__}).") from None
        status, answer = response.status_code, _answer(response)
        # A proxy's refusal, or a Wi-Fi's sign-in page, is neither a receipt nor a reason to drop anything.
        if not answer.keys() & {"stored", "detail"}:
            raise Unavailable(f"{self.url} answered {status}, but not as Breathboard does. Check --url.")
        self._set_clock(response, sent_at)
        if status not in (200, 202):
            kind = {401: GiveUp, 400: Refused, 413: Refused, 422: Refused}.get(status, Unavailable)
            raise kind(
                "The site does not know this key: it has ended, or is mistyped."
                if status == 401
                else answer.get("detail")
            )

    def _signed(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        # As a plain header, it would give way to an entry in ~/.netrc.
        request.headers["Authorization"] = f"Bearer {self.key}"
        return request

    def _set_clock(self, response: requests.Response, sent_at: float) -> None:
        with suppress(KeyError, ValueError):
            skew = parsedate_to_datetime(response.headers["Date"]).timestamp() + 0.5 - time.time()
            if abs(skew - self._skew) > CLOCK_SLACK_S + max(0, time.time() - sent_at - QUICK_S):
                self._skew = skew


def _answer(response: requests.Response) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(answer := response.json(), dict):
            return answer
    return {}
