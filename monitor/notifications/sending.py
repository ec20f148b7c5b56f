"""Hands one message to a mail server, or to a service through Apprise."""

import hashlib
import smtplib
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends import smtp
from django.core.mail.message import sanitize_address

from monitor.notifications.models import Channel

# However patient a channel's URL asks Apprise to be, an attempt must end before the next is due.
LONGEST_WAIT_S = 30


class NotSent(Exception):
    """Says why in words that hold no address or token, so they can be stored, shown and logged.

    `reached` has the digests of any addresses that did get it.
    """

    def __init__(self, why: str, reached: Collection[str] = ()) -> None:
        super().__init__(why)
        self.reached = list(reached)


def addresses(target: str) -> list[str]:
    return target.replace(",", " ").replace(";", " ").split()


def apprise_service(url: str) -> Any:
    """The service that Apprise makes of a URL, or None. Nothing is contacted."""
    import apprise  # Slow to load, and most processes never need it.

    return apprise.Apprise.instantiate(url)


def send(channel: Channel, subject: str, body: str, reached: Collection[str] = ()) -> None:
    """`reached` comes from an earlier `NotSent` for the same message, and spares those addresses a repeat."""
    if not channel.target:
        raise NotSent("Its address was stored under another secret key. Restore that key, or enter it again.")
    if channel.kind == Channel.Kind.EMAIL:
        _email(EmailMessage(subject, body, to=addresses(channel.target)), reached)
    else:
        _apprise(channel.target, subject, body)


def _email(message: EmailMessage, reached: Collection[str]) -> None:
    waiting = [address for address in message.to if _digest(address) not in reached]
    try:
        refused = _refused_of(waiting, message) if waiting else []
    except smtplib.SMTPRecipientsRefused:
        refused = waiting
    except smtplib.SMTPResponseException as error:
        raise NotSent(f"The mail server refused the message with code {error.smtp_code}.", reached) from None
    except OSError as error:
        raise NotSent(f"The mail server could not be reached ({type(error).__name__}).", reached) from None
    if refused:
        places = ", ".join(str(message.to.index(address) + 1) for address in refused[:20])
        taken = [_digest(address) for address in message.to if address not in refused]
        which = (
            f"{len(refused)} of the {len(message.to)} addresses (number {places})"
            if taken
            else "the addresses"
        )
        raise NotSent(f"The mail server refused {which}.", taken)


def _refused_of(recipients: list[str], message: EmailMessage) -> list[str]:
    """Django's own sending counts a message as sent if the server takes any one of its recipients."""
    backend = get_connection()
    if not isinstance(backend, smtp.EmailBackend):
        backend.send_messages([message])
        return []
    envelope = {sanitize_address(address, "utf-8"): address for address in recipients}
    try:
        backend.open()
        assert backend.connection is not None
        sender = sanitize_address(message.from_email, "utf-8")
        content = message.message().as_bytes(linesep="\r\n")  # type: ignore[call-arg]
        return [envelope[address] for address in backend.connection.sendmail(sender, list(envelope), content)]
    finally:
        with suppress(OSError):  # A rude goodbye does not undo the sending.
            backend.close()


def _digest(address: str) -> str:
    return hashlib.sha256(address.encode()).hexdigest()[:16]


def _apprise(target: str, subject: str, body: str) -> None:
    import apprise

    service = apprise_service(target)
    if service is None:
        raise NotSent("Apprise does not understand this channel's URL.")
    # An optional service never fails, and a redirect to a sign-in page ends in a 200. Retries are ours.
    service.optional, service.redirects, service.retry = False, False, 0
    service.socket_connect_timeout = min(service.socket_connect_timeout, LONGEST_WAIT_S)
    service.socket_read_timeout = min(service.socket_read_timeout, LONGEST_WAIT_S)
    if not apprise.Apprise(service).notify(title=subject, body=body, body_format=apprise.NotifyFormat.TEXT):
        raise NotSent("The service could not be reached, or refused or redirected the message.")
