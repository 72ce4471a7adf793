"""The venue as one provider's client: the authorization code flow with PKCE. Every method blocks."""

import base64
import hashlib
import time
from typing import Any
from urllib.parse import quote_plus, urlencode

from msgspec import Struct

from venue.config.access.sign_on import is_local, web_address
from venue.config.model import DialTls, Provider
from venue.web.access.sign_on.fetch import fetch
from venue.web.access.sign_on.id_token import verified_claims
from venue.web.access.sign_on.terms import Attempt, Refused, Unavailable

DISCOVERY_KEPT_S = 300
_SYSTEM_TLS = DialTls()
_SCOPES = {"sub": "openid", "email": "openid email"}


class Discovery(Struct):
    issuer: str
    authorization_endpoint: str
    token_endpoint: str
    jwks_uri: str
    userinfo_endpoint: str = ""
    token_endpoint_auth_methods_supported: list[str] = []
    authorization_response_iss_parameter_supported: bool = False


class Tokens(Struct):
    id_token: str
    access_token: str = ""


class PublishedKeys(Struct):
    keys: list[dict[str, Any]]


class Client:
    def __init__(self, provider: Provider) -> None:
        self._provider = provider
        self._tls = (provider.tls or _SYSTEM_TLS).credentials.context
        self._discovered: tuple[Discovery, float] | None = None

    def authorization_url(self, attempt: Attempt) -> str:
        provider, endpoint = self._provider, self._discover().authorization_endpoint
        challenge = base64.urlsafe_b64encode(hashlib.sha256(attempt.verifier.encode()).digest()).rstrip(b"=")
        query = {
            "response_type": "code",
            "client_id": provider.client_id,
            "redirect_uri": provider.redirect_uri,
            "scope": _SCOPES.get(provider.claim, "openid profile"),
            "state": attempt.state,
            "nonce": attempt.nonce,
            "code_challenge": challenge.decode(),
            "code_challenge_method": "S256",
        }
        if provider.max_age_s is not None:
            query["max_age"] = str(provider.max_age_s)
        return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}"

    def identify(self, attempt: Attempt, code: str, issuer: str | None) -> object:
        """Who the provider says came back with this code: the value of its `claim`."""
        provider, found = self._provider, self._discover()
        # RFC 9207: a code from one provider must never be shown to another.
        if issuer != provider.issuer and (issuer is not None or found.authorization_response_iss_parameter_supported):
            raise Refused("the answer is not from this user's provider")
        tokens = self._redeem(found, code, attempt.verifier)
        # Fetched for each login, so a new key works at once and a withdrawn one never does.
        keys = fetch("list of keys", found.jwks_uri, PublishedKeys, self._tls).keys
        claims = verified_claims(tokens.id_token, keys, provider, attempt.nonce, int(time.time()))
        if provider.claim not in claims and found.userinfo_endpoint:
            bearer, subject = f"Bearer {tokens.access_token}", claims["sub"]
            claims = fetch("user's details", found.userinfo_endpoint, dict[str, Any], self._tls, bearer)
            if claims.get("sub") != subject:
                raise Refused("the user's details are not those of the ID token's subject")
        if provider.claim not in claims:
            raise Refused(f"the provider gave no `{provider.claim}`")
        if provider.claim == "email" and claims.get("email_verified", True) not in (True, "true"):
            raise Refused("the provider has not verified the e-mail address")
        return claims[provider.claim]

    def _redeem(self, found: Discovery, code: str, verifier: str) -> Tokens:
        provider, methods, basic = self._provider, found.token_endpoint_auth_methods_supported, ""
        form = {
            "grant_type": "authorization_code",
            "code": code,
            "redirect_uri": provider.redirect_uri,
            "code_verifier": verifier,
        }
        if provider.client_secret is None:
            form["client_id"] = provider.client_id
        elif "client_secret_post" in methods and "client_secret_basic" not in methods:
            form |= {"client_id": provider.client_id, "client_secret": provider.client_secret.plain}
        else:
            pair = f"{quote_plus(provider.client_id)}:{quote_plus(provider.client_secret.plain)}"
            basic = f"Basic {base64.b64encode(pair.encode()).decode()}"
        return fetch("ID token", found.token_endpoint, Tokens, self._tls, basic, form)

    def _discover(self) -> Discovery:
        if self._discovered and time.monotonic() < self._discovered[1]:
            return self._discovered[0]
        issuer = self._provider.issuer
        url = f"{issuer.rstrip('/')}/.well-known/openid-configuration"
        found = fetch("discovery document", url, Discovery, self._tls)
        if found.issuer != issuer:
            raise Unavailable("its discovery document names another issuer; `issuer` must match it exactly")
        for name in ("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint"):
            try:
                endpoint = getattr(found, name) or issuer
                if is_local(web_address(endpoint)) and not is_local(issuer):
                    raise ValueError("is on the venue's own machine")
            except ValueError as error:
                raise Unavailable(f"its `{name}` {error}") from None
        self._discovered = found, time.monotonic() + DISCOVERY_KEPT_S
        return found
