"""Secrets that the site must read again, encrypted under its secret key."""

from typing import Any

from cryptography.fernet import InvalidToken
from django.db import models

from monitor.patients.cipher import cipher


class Unreadable(str):
    """Empty text in place of what another secret key encrypted. Saving it keeps what is stored."""

    stored: str


class EncryptedTextField(models.TextField):
    """Text that the database holds only encrypted, and so cannot search or sort."""

    PURPOSE = "monitor.accounts.field"

    def get_prep_value(self, value: Any) -> str:
        if isinstance(value, Unreadable):
            return value.stored
        return cipher(self.PURPOSE).encrypt(str(value).encode()).decode()

    def from_db_value(self, value: str | None, *_: Any) -> str | None:
        if value is None:  # From an outer join.
            return None
        try:
            return cipher(self.PURPOSE).decrypt(value.encode()).decode()
        except InvalidToken:
            unreadable = Unreadable()
            unreadable.stored = value
            return unreadable
