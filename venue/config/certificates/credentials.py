"""PEM files as they were when a configuration was loaded. Nothing reads them again, so what was checked is used."""

import re
import ssl
import warnings
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

_PEM_CERTIFICATE = re.compile(rb"-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----")
_MISMATCHES = ("KEY_VALUES_MISMATCH", "KEY_TYPE_MISMATCH", "NO_CERTIFICATE_ASSIGNED")
# The parser frowns on what some public authorities have, such as a serial number of 0, and would say so in the log.
warnings.filterwarnings("ignore", module=re.escape(__name__))


class BadCredentials(ValueError):
    pass


class Certificate(NamedTuple):
    subject: str
    serial: int
    starts: datetime
    ends: datetime


class Credentials(NamedTuple):
    context: ssl.SSLContext
    chain: tuple[Certificate, ...]  # the venue's own certificate first
    authorities: tuple[Certificate, ...]


def for_serving(cert: Path, key: Path, client_ca: Path | None) -> Credentials:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.verify_mode = ssl.CERT_REQUIRED if client_ca else ssl.CERT_NONE
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    _identify(context, cert, key)
    if client_ca:
        try:
            context.load_verify_locations(client_ca)
        except OSError:
            raise BadCredentials(f"{client_ca} holds no PEM certificate") from None
    return Credentials(context, tuple(_read(cert)), tuple(_read(client_ca)))


def for_dialling(cert: Path | None, key: Path | None, ca: Path | None) -> Credentials:
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError:
        raise BadCredentials(f"{ca} holds no PEM certificate") from None
    if cert and key:
        _identify(context, cert, key)
    return Credentials(context, tuple(_read(cert)), tuple(_read(ca)))


def _identify(context: ssl.SSLContext, cert: Path, key: Path) -> None:
    def never_prompt() -> bytes:
        raise BadCredentials(f"{key} is encrypted, and the venue needs it unencrypted")

    try:
        context.load_cert_chain(cert, key, never_prompt)
    except OSError as error:
        reason: str | None = getattr(error, "reason", None)
        if reason in _MISMATCHES:
            raise BadCredentials(f"{key} is not the key of the first certificate in {cert}") from None
        if reason and reason.endswith(("TOO_SMALL", "TOO_WEAK")):
            raise BadCredentials(f"{cert} is not strong enough: {reason.replace('_', ' ').lower()}") from None
        raise BadCredentials(f"{cert} and {key} are not a PEM certificate and its own unencrypted key") from None


def _read(path: Path | None) -> Iterator[Certificate]:
    """OpenSSL takes some certificates that this parser does not. They still serve, and are left out here."""
    if path is None:
        return
    from cryptography import x509  # here, as it is slow to import

    try:
        blocks = _PEM_CERTIFICATE.findall(path.read_bytes())
    except OSError as error:
        raise BadCredentials(f"{path} cannot be read: {error.strerror}") from None
    for block in blocks:
        with suppress(ValueError, x509.InvalidVersion):
            read = x509.load_pem_x509_certificate(block)
            subject = read.subject.rfc4514_string()
            yield Certificate(subject, read.serial_number, read.not_valid_before_utc, read.not_valid_after_utc)
