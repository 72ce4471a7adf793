"""A login to the venue's API. It connects straight to the address: no proxy is used and no redirect followed."""

import http.client
import ipaddress
import json
import ssl
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

import yaml

REFUSED, BAD_USE, UNREACHABLE, NOT_ALLOWED = 1, 2, 3, 4
TIMEOUT_S = 120
Query = Mapping[str, object]


class Failure(Exception):
    def __init__(self, status: int, *lines: str, answer: object = None) -> None:
        super().__init__(*lines)
        self.status, self.lines, self.answer = status, lines, answer


class Address(NamedTuple):
    host: str
    port: int
    tls: bool
    prefix: str = ""

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'https' if self.tls else 'http'}://{host}:{self.port}{self.prefix}"

    @property
    def is_local(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"


def address_in_url(url: str) -> Address:
    try:
        parts = urlsplit(url)
        if parts.username is not None:
            raise Failure(BAD_USE, "the URL must not hold a user or a password; use --user and VENUE_PASSWORD")
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.query or parts.fragment:
            raise ValueError
        tls = parts.scheme == "https"
        port = (443 if tls else 80) if parts.port is None else parts.port
        return Address(parts.hostname, port, tls, parts.path.rstrip("/").removesuffix("/api/v1"))
    except ValueError:
        raise Failure(BAD_USE, "the address must be like https://HOST:PORT") from None


def address_in_configuration(path: Path) -> Address:
    """Only `http` is read, so the firms' files and their passwords' variables need not be within reach."""
    try:
        server = yaml.safe_load(path.read_bytes())["http"]
        address = address_in_url(f"{'https' if server.get('tls') else 'http'}://{server['listen']}")
    except OSError as error:
        raise Failure(BAD_USE, f"cannot read {path}: {error.strerror}") from None
    except (yaml.YAMLError, KeyError, TypeError, AttributeError, Failure):
        raise Failure(BAD_USE, f"{path} has no usable `http: {{listen: HOST:PORT}}`") from None
    if not address.port:
        raise Failure(BAD_USE, f"{path} lets the venue pick its port; give the one in its log with --url")
    return address._replace(host={"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address.host, address.host))


class Client:
    def __init__(self, address: Address, ca: Path | None) -> None:
        self._address, self.token = address, ""
        try:
            self._tls = ssl.create_default_context(cafile=ca) if address.tls else None
        except OSError as error:
            raise Failure(BAD_USE, f"cannot use {ca} as a certificate authority: {error.strerror}") from None

    def call(self, method: str, path: str, query: Query | None = None, body: object = None) -> Any:
        return self.page(method, path, query, body)[0]

    def page(self, method: str, path: str, query: Query | None = None, body: object = None) -> tuple[Any, str | None]:
        """The answer, and the `after` of the next page."""
        with self.open(method, path, query, body) as response:
            return self._decoded(response), response.headers["X-Next"]

    @contextmanager
    def open(
        self, method: str, path: str, query: Query | None = None, body: object = None
    ) -> Iterator[http.client.HTTPResponse]:
        host, port, _, prefix = self._address
        target = f"{prefix}/api/v1{path}?{urlencode(query or {}, errors='surrogateescape')}".removesuffix("?")
        headers = {"Content-Type": "application/json"}
        headers |= {"Authorization": f"Bearer {self.token}"} if self.token else {}
        connection = (
            http.client.HTTPSConnection(host, port, timeout=TIMEOUT_S, context=self._tls)
            if self._tls
            else http.client.HTTPConnection(host, port, timeout=TIMEOUT_S)
        )
        with closing(connection):
            try:
                connection.connect()
            except ssl.SSLCertVerificationError as error:
                cause = f"the certificate of {self._address} is not trusted ({error.verify_message}); see --ca"
                raise Failure(UNREACHABLE, cause) from None
            except OSError as error:
                raise Failure(UNREACHABLE, f"cannot reach {self._address}: {error.strerror or error}") from None
            try:
                connection.request(method, target, None if body is None else json.dumps(body).encode(), headers)
                response = connection.getresponse()
                if response.status != 200:
                    raise self._refusal(response)
                yield response
            except (ConnectionError, TimeoutError, ssl.SSLError, http.client.HTTPException):
                doubt = "" if method == "GET" or not self.token else "; check whether the call took effect"
                raise Failure(UNREACHABLE, f"{self._address} did not finish its answer{doubt}") from None

    def _decoded(self, response: http.client.HTTPResponse) -> Any:
        try:
            return json.loads(response.read())
        except ValueError:
            raise Failure(UNREACHABLE, f"{self._address} answered {response.status}, and not as a venue") from None

    def _refusal(self, response: http.client.HTTPResponse) -> Failure:
        error = self._decoded(response)
        if not isinstance(error, dict) or not {"code", "message"} <= error.keys():
            return Failure(UNREACHABLE, f"{self._address} answered {response.status}, and not as a venue")
        status = {400: BAD_USE, 401: NOT_ALLOWED, 403: NOT_ALLOWED, 503: UNREACHABLE}.get(response.status, REFUSED)
        lines = (f"{error['code']}: {error['message']}", *error.get("faults", [])[1:])
        return Failure(status, *lines, answer=error)
