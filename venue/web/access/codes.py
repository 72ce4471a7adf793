"""One-time codes from an authenticator app (TOTP, RFC 6238): six digits, every 30 seconds."""

import base64
import hmac

import pyotp
import segno
from msgspec import Struct

STEP_S = 30
SECRET_BYTES = 20


class Enrolment(Struct):
    secret: str  # for an app that cannot scan
    qr: str  # a `data:` URL of the picture


def secret_from(randomness: bytes) -> str:
    return base64.b32encode(randomness[:SECRET_BYTES]).decode()


def enrolment(secret: str, user: str, venue: str) -> Enrolment:
    uri = pyotp.TOTP(secret).provisioning_uri(user.replace(":", " "), issuer_name=venue.replace(":", " "))
    # With the mask given, all eight need not be tried while trading waits.
    return Enrolment(secret, segno.make_qr(uri, error="m", mask=2).svg_data_uri(light="#fff", omitsize=True))


def step_of(code: str, secret: str, now_s: float) -> int | None:
    """The step whose code this is, if that is the present one or next to it, since a phone's clock may be off."""
    typed, step, codes = "".join(code.split()).encode(errors="replace"), int(now_s // STEP_S), pyotp.HOTP(secret)
    near = (step + 1, step, step - 1)
    return next((one for one in near if hmac.compare_digest(codes.at(one).encode(), typed)), None)
