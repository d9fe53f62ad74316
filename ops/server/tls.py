"""The venue's certificate and key."""

import contextlib
import re
import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from simvenue.ops.errors import UserError
from simvenue.ops.launch.trust import pinned_to

_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----[\sA-Za-z0-9+/=]+-----END CERTIFICATE-----")
_MAX_FILE_BYTES = 1 << 20
_MISMATCHES = ("KEY_VALUES_MISMATCH", "KEY_TYPE_MISMATCH", "NO_CERTIFICATE_ASSIGNED")
_FLIGHTS = 3  # the client's, in the longest handshake


@dataclass(frozen=True)
class Identity:
    context: ssl.SSLContext
    certificate: str  # the venue's own as PEM, without any chain or key that shares its file
    expires_s: float


def load_identity(certificate_file: Path, key_file: Path) -> Identity:
    def refuse_passphrase() -> NoReturn:  # or OpenSSL would ask for it at the terminal
        raise UserError(f"the TLS key {key_file} has a passphrase; give a key without one")

    found = _CERTIFICATE.search(_read(certificate_file, "certificate"))
    try:
        certificate = found[0] + "\n" if found else ""
        client = pinned_to(certificate)
    except (ssl.SSLError, ValueError):
        raise UserError(f"{certificate_file} holds no certificate in PEM form") from None
    if "PRIVATE KEY-----" not in _read(key_file, "key"):
        raise UserError(f"{key_file} holds no private key in PEM form")

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.options |= ssl.OP_NO_RENEGOTIATION
    try:
        context.load_cert_chain(certificate_file, key_file, refuse_passphrase)
        return Identity(context, certificate, _rehearse(context, client))
    except ssl.SSLCertVerificationError as error:
        raise UserError(f"cannot use {certificate_file}: {error.verify_message}") from None
    except ssl.SSLError as error:
        if error.reason in _MISMATCHES:
            raise UserError(f"{key_file} is not the key of {certificate_file}") from None
        cause = (error.reason or "one of them is damaged").lower().replace("_", " ")
        raise UserError(f"cannot use {certificate_file} with {key_file}: {cause}") from None


def _read(path: Path, what: str) -> str:
    try:
        with path.open(encoding="latin-1") as file:
            return file.read(_MAX_FILE_BYTES)
    except OSError as error:
        raise UserError(f"cannot read the TLS {what} {path}: {error.strerror}") from None


def _rehearse(server: ssl.SSLContext, client: ssl.SSLContext) -> float:
    """A handshake in memory, so that no venue starts which `ctl` cannot reach. Gives the expiry."""
    up, down = ssl.MemoryBIO(), ssl.MemoryBIO()
    caller, venue = client.wrap_bio(down, up), server.wrap_bio(up, down, server_side=True)
    for end in (caller, venue) * _FLIGHTS:
        with contextlib.suppress(ssl.SSLWantReadError):
            end.do_handshake()
    seen = caller.getpeercert()
    assert seen is not None
    return ssl.cert_time_to_seconds(str(seen["notAfter"]))
