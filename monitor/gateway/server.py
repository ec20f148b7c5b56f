"""Calls to the site with a device's key. Each answer also tells the time."""

import ssl
from contextlib import suppress
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any

import requests

from monitor.gateway.clock import Clock

# To connect, and between one part of the answer and the next.
TIMEOUT_S = (10, 120)
# OpenSSL's reasons for not trusting a certificate.
NOT_YET_VALID, EXPIRED, OTHER_NAME, OTHER_ADDRESS = 9, 10, 62, 64


class GiveUp(Exception):
    """Only a person can put this right. The message says how."""


class Refused(Exception):
    """The site will not take this as it is."""


class Unavailable(Exception):
    """It may work later."""


class Server:
    """`certificate` is that of a private authority, to be trusted in place of the public ones."""

    def __init__(self, url: str, key: str, clock: Clock, certificate: Path | None = None) -> None:
        self.url, self.key, self.clock = url.rstrip("/"), key, clock
        self._verify = str(certificate) if certificate else True
        self._session = requests.Session()

    def check(self) -> None:
        """Finds out whether the key works, and what the time is."""
        self.post("polar", json={"link": "check", "first": 0, "frames": []})

    def post(self, route: str, **content: Any) -> None:
        """Returns once the site has stored it."""
        sent_at = self.clock.now()
        try:
            response = self._session.post(
                f"{self.url}/api/v1/ingest/{route}",
                auth=self._signed,
                timeout=TIMEOUT_S,
                allow_redirects=False,
                # Set on the session, it would give way to $REQUESTS_CA_BUNDLE.
                verify=self._verify,
                **content,
            )
        except requests.RequestException as error:
            raise Unavailable(self._why_unreachable(error)) from None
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
        try:
            site_time = parsedate_to_datetime(response.headers["Date"]).timestamp() + 0.5
        except (KeyError, ValueError):
            # Behind a proxy that hides the time, nothing could otherwise ever be sent.
            site_time = self.clock.on_site(self.clock.now())
        self.clock.compare(site_time, sent_at)

    def _why_unreachable(self, error: BaseException) -> str:
        cause: BaseException | None = error
        while cause and not isinstance(cause, ssl.SSLCertVerificationError):
            cause = cause.__cause__ or cause.__context__
        if not isinstance(cause, ssl.SSLCertVerificationError):
            return f"{self.url} cannot be reached ({type(error).__name__})."
        if cause.verify_code in (NOT_YET_VALID, EXPIRED):
            return (
                f"The certificate of {self.url} has expired or is not yet valid, by this computer's clock. "
                "Set that clock if it is wrong, or else have the site's certificate renewed."
            )
        if cause.verify_code in (OTHER_NAME, OTHER_ADDRESS):
            return f"The certificate of {self.url} is for another address. Give --url the site's own."
        return (
            f"The certificate of {self.url} is not from an authority that this gateway trusts. If the site "
            "makes its own, as Compose does by default, run this on the server: "
            "`docker compose cp proxy:/data/caddy/pki/authorities/local/root.crt .` "
            "Copy that file here, and start again with --certificate root.crt."
        )


def _answer(response: requests.Response) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(answer := response.json(), dict):
            return answer
    return {}
