"""Errors whose messages are worded for the person at the screen."""

from monitor.work.outages import Outage


class UploadRefused(Exception):
    """An upload that was not accepted. Nothing of it is kept."""

    def __init__(self, message: str, http_status: int = 400) -> None:
        super().__init__(message)
        self.message = message
        self.http_status = http_status


class SignalsUnavailable(Exception):
    """The signal behind a reading cannot be shown."""


class StorageUnavailable(Outage):
    """The file storage is down, or refuses us. It says nothing of the file."""
