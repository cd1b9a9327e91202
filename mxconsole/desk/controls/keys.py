"""Keeps an official's private key in a file that their passphrase protects."""

import json
import os
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from mxconsole.errors import InputError, Problem, unreadable
from mxconsole.files.settings import make_folder, read_store
from mxconsole.files.writers.whole import write_bytes
from mxconsole.language import _
from mxconsole.text import decoded

SHORTEST_PASSPHRASE = 10
_SCRYPT_COST = 2**17


@dataclass(frozen=True, repr=False)
class Key:
    _private: Ed25519PrivateKey

    @property
    def public_key(self) -> str:
        return self._private.public_key().public_bytes_raw().hex()

    def sign(self, message: bytes) -> bytes:
        return self._private.sign(message)


def _cipher(passphrase: str, salt: bytes, cost: int) -> ChaCha20Poly1305:
    secret = unicodedata.normalize("NFKC", passphrase).encode(errors="replace")
    return ChaCha20Poly1305(Scrypt(salt, 32, cost, 8, 1).derive(secret))


def _path(folder: Path, public_key: str) -> Path:
    return folder / f"{public_key[:16]}.json"


def passphrases_in(file: Path, is_new: bool) -> list[str]:
    """Return the file's passphrase and, for a key that exists, the one that the first release read in that file.

    That release took every file for UTF-8, and sealed keys under whatever text came of it.
    """
    try:
        content, first_reading = file.read_bytes(), file.read_text("utf-8-sig", errors="replace")
    except OSError as error:
        raise unreadable(file, error) from None
    try:
        readings = [decoded(content, str(file))]
    except InputError:
        if is_new:
            raise
        readings = []
    readings += [] if is_new else [first_reading]
    return list(dict.fromkeys(text.rstrip("\r\n") for text in readings))


def new_key(folder: Path, passphrase: str) -> Key:
    if len(passphrase) < SHORTEST_PASSPHRASE:
        message = _("A passphrase needs at least {count} characters.")
        raise InputError(message.format(count=SHORTEST_PASSPHRASE))
    if not unicodedata.normalize("NFKC", passphrase).isprintable():
        raise InputError(_("A passphrase must be one line of characters that can be typed."))
    private, salt, nonce = Ed25519PrivateKey.generate(), os.urandom(16), os.urandom(12)
    sealed = _cipher(passphrase, salt, _SCRYPT_COST).encrypt(nonce, private.private_bytes_raw(), None)
    stored = {"cost": _SCRYPT_COST, "salt": salt.hex(), "nonce": nonce.hex(), "sealed": sealed.hex()}
    make_folder(folder)
    write_bytes(_path(folder, Key(private).public_key), json.dumps(stored).encode())
    return Key(private)


def opened_key(folder: Path, public_key: str, passphrases: Sequence[str]) -> Key:
    """Open the key with the first of the passphrases that fits."""
    path = _path(folder, public_key)
    if not (stored := read_store(path)):
        raise InputError(Problem(_("is missing: copy your key here, or enrol again to replace it"), str(path)))
    try:
        salt, nonce, sealed = (bytes.fromhex(stored[name]) for name in ("salt", "nonce", "sealed"))
        for passphrase in passphrases:
            with suppress(InvalidTag):
                private = _cipher(passphrase, salt, stored["cost"]).decrypt(nonce, sealed, None)
                return Key(Ed25519PrivateKey.from_private_bytes(private))
    except (KeyError, ValueError, TypeError):
        raise InputError(Problem(_("is damaged: mend it, or move it away to start afresh"), str(path))) from None
    raise InputError(_("The passphrase is wrong."))
