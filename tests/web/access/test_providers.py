"""What the venue makes of a provider's answers."""

import base64
import gzip
import json
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import parse_qsl, unquote_plus, urlsplit

import pytest
from joserfc import jwt
from joserfc.jwk import KeySet, OctKey, RSAKey

from tests.fix.certificates import certificate
from tests.support.provider import CLIENT_ID, CLIENT_SECRET, SampleProvider, new_key
from venue.config.model import DialTls, Password, Provider, Tls
from venue.web.access.sign_on import fetch
from venue.web.access.sign_on.client import Client
from venue.web.access.sign_on.terms import Attempt, Refused, Unavailable

ATTEMPT = Attempt("a-state", "a-nonce", "v" * 64)
DISCOVERY = "/.well-known/openid-configuration"


@pytest.fixture
def provider():
    with closing(SampleProvider()) as provider:
        yield provider


def client_of(provider, **more):
    return Client(Provider(**provider.settings(client_secret=Password(plain=CLIENT_SECRET)) | more))


def identify(provider, client=None, issuer=None, **claims):
    client = client or client_of(provider)
    code = provider.authorize(client.authorization_url(ATTEMPT), "u-1", **claims)["code"]
    return client.identify(ATTEMPT, code, issuer)


def test_the_code_is_bound_by_pkce_and_works_once(provider):
    client = client_of(provider)
    url = client.authorization_url(ATTEMPT)
    assert ATTEMPT.verifier not in url and dict(parse_qsl(urlsplit(url).query))["code_challenge_method"] == "S256"
    with pytest.raises(Refused, match="wrong, used or too old"):
        client.identify(ATTEMPT._replace(verifier="w" * 64), provider.authorize(url, "u-1")["code"], None)
    code = provider.authorize(url, "u-1")["code"]
    assert client.identify(ATTEMPT, code, None) == "u-1"
    with pytest.raises(Refused, match="wrong, used or too old"):
        client.identify(ATTEMPT, code, None)


def test_the_secret_is_sent_in_the_way_that_the_provider_takes(provider):
    identify(provider)
    identify(provider, client_of(provider, client_secret=None))
    provider.answers[DISCOVERY] = provider.discovery(token_endpoint_auth_methods_supported=["client_secret_post"])
    identify(provider)
    basic, public, posted = provider.redeemed
    pair = base64.b64decode(basic["authorization"].removeprefix("Basic ")).decode().split(":")
    assert list(map(unquote_plus, pair)) == [CLIENT_ID, CLIENT_SECRET]
    assert (public["client_id"], public["authorization"], public.get("client_secret")) == (CLIENT_ID, None, None)
    assert (posted["client_secret"], posted["authorization"]) == (CLIENT_SECRET, None)


def test_a_token_for_another_party_attempt_or_time_is_refused(provider):
    now_s, client = int(time.time()), client_of(provider, max_age_s=600)
    wrong = {
        "iss": [provider.issuer + "/", [provider.issuer], None],
        "aud": ["other", [CLIENT_ID, "other"], None],
        "azp": ["other"],
        "sub": ["", 1, None],
        "nonce": ["another", [ATTEMPT.nonce], None],
        "exp": [now_s - 61, "never", None],
        "iat": [now_s + 600, now_s - 600, None],
        "nbf": [now_s + 600],
        "auth_time": [now_s - 700, None],
    }
    assert identify(provider, client, auth_time=now_s - 500, aud=[CLIENT_ID], azp=CLIENT_ID, iat=now_s + 30) == "u-1"
    for claim, values in wrong.items():
        for value in values:
            with pytest.raises(Refused, match=f"`{claim}`"):
                identify(provider, client, **{"auth_time": now_s, claim: value})


@pytest.mark.filterwarnings("ignore::joserfc.errors.SecurityWarning")
def test_a_forged_token_is_refused(provider):
    def encoded(part):
        return base64.urlsafe_b64encode(json.dumps(part).encode()).decode().rstrip("=")

    def altered(claims):
        header, _, signature = provider.sign(claims).split(".")
        return f"{header}.{encoded(claims | {'sub': 'u-2'})}.{signature}"

    stranger, weak = new_key("first"), RSAKey.generate_key(1024, {"kid": "weak"})
    shared = OctKey.import_key(CLIENT_SECRET, {"kid": "shared"})
    published = [provider.key.as_dict(private=False), weak.as_dict(private=False), dict(shared), {"kty": "RSA"}]
    provider.answers["/keys"], client = {"keys": published}, client_of(provider)
    own_key = {"alg": "ES256", "kid": "first", "jwk": stranger.as_dict(private=False)}
    for cause, sign in (
        ("signature", altered),
        ("signature", lambda claims: provider.sign(claims, stranger)),
        ("signature", lambda claims: jwt.encode(own_key, claims, stranger)),
        ("algorithm", lambda claims: f"{encoded({'alg': 'none'})}.{encoded(claims)}."),
        ("algorithm", lambda claims: provider.sign(claims, shared, "HS256")),
        ("usable key", lambda claims: provider.sign(claims, weak, "RS256")),
        ("malformed", lambda claims: f"{encoded(['alg'])}.{encoded(claims)}.x"),
        ("malformed", lambda claims: f"{encoded({'alg': 'ES256', 'crit': 1})}.{encoded(claims)}.x"),
        ("malformed", lambda _: "é"),
    ):
        with pytest.raises(Refused, match=cause):
            identify(provider, client, sign=sign)
    assert identify(provider, client) == "u-1"


def test_a_new_key_works_at_once_and_a_withdrawn_one_does_not(provider):
    client, old = client_of(provider), provider.key
    assert identify(provider, client) == "u-1"
    provider.key = new_key("second")
    assert identify(provider, client) == "u-1"
    with pytest.raises(Refused, match="usable key"):
        identify(provider, client, sign=lambda claims: provider.sign(claims, old))
    provider.answers["/keys"] = KeySet([old, provider.key]).as_dict()
    assert identify(provider, client, sign=lambda claims: provider.sign(claims, old)) == "u-1"


def test_a_code_from_another_provider_is_not_passed_on(provider):
    provider.answers[DISCOVERY] = provider.discovery(authorization_response_iss_parameter_supported=True)
    for issuer in ("https://other.example.com", None):
        with pytest.raises(Refused, match="not from this user's provider"):
            identify(provider, issuer=issuer)
    assert provider.redeemed == [] and identify(provider, issuer=provider.issuer) == "u-1"


def test_an_address_must_be_verified_and_the_subjects_own(provider):
    provider.answers[DISCOVERY] = provider.discovery(userinfo_endpoint=f"{provider.issuer}/me")
    client = client_of(provider, claim="email")
    assert identify(provider, client, email="a@example.com", email_verified=True) == "a@example.com"
    for cause, details in {
        "not verified": {"sub": "u-1", "email": "a@example.com", "email_verified": False},
        "not those of": {"sub": "u-2", "email": "a@example.com"},
        "no `email`": {"sub": "u-1"},
    }.items():
        provider.answers["/me"] = details
        with pytest.raises(Refused, match=cause):
            identify(provider, client)


def test_a_providers_certificate_must_be_trusted(tmp_path):
    cert, key = map(Path, certificate(tmp_path, "provider"))
    with closing(SampleProvider(Tls(cert, key).credentials.context)) as provider:
        assert identify(provider, client_of(provider, tls=DialTls(ca=cert))) == "u-1"
        with pytest.raises(Unavailable, match="certificate is not trusted"):
            identify(provider)


def test_a_bad_answer_names_its_cause(provider):
    packed = gzip.compress(b" " * 10**7)
    for cause, answer in (
        ("another issuer", provider.discovery(issuer="https://other.example.com")),
        ("`authorization_endpoint` is not a web address", provider.discovery(authorization_endpoint="javascript:1")),
        ("`authorization_endpoint` must start", provider.discovery(authorization_endpoint="http://example.com/")),
        ("not the JSON", {"issuer": provider.issuer}),
        ("not the JSON", lambda request: request.reply(b'{"a":' + b"[" * 100_000)),
        ("not the JSON", lambda request: request.reply(packed, Content_Encoding="gzip")),
        ("over 256 KB", lambda request: request.reply(b" " * (fetch.MOST_BYTES + 1))),
        ("answered 302", lambda request: request.reply(b"", 302, Location="/keys")),
        ("could not be fetched", lambda request: None),
    ):
        provider.answers[DISCOVERY] = answer
        with pytest.raises(Unavailable, match=cause):
            client_of(provider).authorization_url(ATTEMPT)


def test_an_answer_that_never_ends_is_given_up(provider, monkeypatch):
    def drip(request):
        with suppress(OSError):
            request.reply(b"")
            while not over.wait(0.01):
                request.wfile.write(b" ")

    over, provider.answers[DISCOVERY] = threading.Event(), drip
    monkeypatch.setattr(fetch, "TIMEOUT_S", 0.1)
    with pytest.raises(Unavailable, match="did not come within"):
        client_of(provider).authorization_url(ATTEMPT)
    over.set()
