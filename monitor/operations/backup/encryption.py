"""Backups encrypted with age (age-encryption.org), to public keys: nothing on the server opens them."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pyrage
from django.core.management import CommandError

_MAGIC = b"age-encryption.org/"


def recipient(key: str) -> Any:
    kind = pyrage.ssh if key.startswith("ssh-") else pyrage.x25519
    try:
        return kind.Recipient.from_str(key.strip())
    except pyrage.RecipientError:
        # It is not quoted back, because it may be the secret key by mistake.
        raise CommandError("--encrypt-to takes a public key, which starts with age1 or ssh-.") from None


@contextmanager
def encrypting(target: IO[bytes], recipients: Sequence[Any]) -> Iterator[IO[bytes]]:
    """A stream whose content reaches `target` encrypted. With no recipients, `target` itself."""
    if not recipients:
        yield target
        return
    outlet, inlet = os.pipe()

    def encrypt() -> None:
        with os.fdopen(outlet, "rb") as plain:
            pyrage.encrypt_io(plain, target, list(recipients))

    with ThreadPoolExecutor(1) as pool:
        encryption = pool.submit(encrypt)
        try:
            with os.fdopen(inlet, "wb") as stream:
                yield stream
        finally:
            # If it failed, that is why the pipe broke.
            if failure := encryption.exception():
                raise CommandError(f"Could not write the encrypted backup: {failure}") from None


def decrypted(source: Path, identity_file: Path | None, folder: Path) -> Path:
    """`source` if it is not encrypted, or else a plain copy in `folder`."""
    with source.open("rb") as encrypted:
        if encrypted.read(len(_MAGIC)) != _MAGIC:
            return source
        if identity_file is None:
            raise CommandError("This backup is encrypted. Name the file of its secret key with --identity.")
        identities, plain = _identities(identity_file), folder / "backup.zip"
        encrypted.seek(0)
        try:
            with plain.open("wb") as copy:
                pyrage.decrypt_io(encrypted, copy, identities)
        except (pyrage.DecryptError, OSError) as error:
            raise CommandError(
                f"Could not decrypt {source} ({error}). Is it whole, and the key its own?"
            ) from None
    return plain


def _identities(file: Path) -> list[Any]:
    try:
        content = file.read_bytes()
        lines = content.decode().split()
        found = [
            pyrage.x25519.Identity.from_str(line) for line in lines if line.startswith("AGE-SECRET-KEY-")
        ]
        return found or [pyrage.ssh.Identity.from_buffer(content)]
    except OSError as error:
        raise CommandError(f"Could not read {file}: {error.strerror}.") from None
    except (pyrage.IdentityError, UnicodeError):
        raise CommandError(f"{file} holds no age key, and no SSH key without a passphrase.") from None
