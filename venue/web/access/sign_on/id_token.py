"""Whether an ID token is the provider's word, to this venue, about this attempt, and just now."""

from contextlib import suppress
from typing import Any

from joserfc import jws, jwt
from joserfc.errors import BadSignatureError, ClaimError, JoseError, UnsupportedAlgorithmError
from joserfc.jwk import Key, KeySet, RSAKey, import_key

from venue.config.model import Provider
from venue.web.access.sign_on.terms import Refused

# Never `none`, and never one whose key is a secret that the venue also holds.
ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "Ed25519")
LEAST_RSA_BITS = 2048
LEEWAY_S = 60
MOST_AGE_S = 300
_MALFORMED = (JoseError, ValueError, TypeError, KeyError, RecursionError)


def verified_claims(
    token: str, keys: list[dict[str, Any]], provider: Provider, nonce: str, now_s: int
) -> dict[str, Any]:
    registry = jws.JWSRegistry(algorithms=ALGORITHMS, strict_check_header=False)
    registry.max_header_length = 8192  # some providers put their certificate there
    needed: jwt.ClaimsOption = {"essential": True}
    rules = jwt.JWTClaimsRegistry(now_s, LEEWAY_S, iss=needed, sub=needed, aud=needed, exp=needed, iat=needed)
    try:
        claims = jwt.decode(token, _key_set(keys), registry=registry).claims
        rules.validate(claims)
    except UnsupportedAlgorithmError:
        raise Refused("the ID token's algorithm is not one that the venue accepts") from None
    except BadSignatureError:
        raise Refused("the ID token's signature is wrong") from None
    except ClaimError as error:
        raise Refused(f"the ID token's `{error.claim}` is missing, wrong or out of date") from None
    except _MALFORMED:
        raise Refused("the ID token is malformed, or not signed with a usable key of the provider's") from None
    # The library would take a list that merely includes the right value.
    right = {
        "iss": claims["iss"] == provider.issuer,
        "aud": claims["aud"] in (provider.client_id, [provider.client_id]),
        "azp": claims.get("azp", provider.client_id) == provider.client_id,
        "nonce": claims.get("nonce") == nonce,
        "iat": _within(claims["iat"], MOST_AGE_S, now_s),
        "auth_time": provider.max_age_s is None or _within(claims.get("auth_time"), provider.max_age_s, now_s),
    }
    for claim, is_right in right.items():
        if not is_right:
            raise Refused(f"the ID token's `{claim}` is missing, wrong or out of date")
    return claims


def _within(moment_s: object, most_age_s: int, now_s: int) -> bool:
    return isinstance(moment_s, int | float) and now_s - most_age_s - LEEWAY_S <= moment_s <= now_s + LEEWAY_S


def _key_set(published: list[dict[str, Any]]) -> KeySet:
    """A key that is weak or cannot be read is left out, and does not spoil the others."""
    keys: list[Key] = []
    for data in published:
        with suppress(*_MALFORMED):
            if data.get("use", "sig") == "sig" and data["kty"] != "oct" and "d" not in data:
                key = import_key(data)
                if not isinstance(key, RSAKey) or key.public_key.key_size >= LEAST_RSA_BITS:
                    keys.append(key)
    return KeySet(keys)
