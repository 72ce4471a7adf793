"""A `single_sign_on` section: the OpenID provider of a firm, or of the venue's staff."""

import ipaddress
import re
from urllib.parse import urlsplit

from venue.config.access import passwords
from venue.config.model import Password, Provider
from venue.config.reading.document import Node
from venue.config.reading.schema import Fields, Keys, scalar
from venue.config.reading.values import truth, whole
from venue.config.servers import dial_tls
from venue.markets.faults import Fault


def is_local(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def web_address(url: str) -> str:
    try:
        parts = urlsplit(url)
        plain = parts.hostname and parts.port != 0 and parts.username is None and not parts.fragment
    except ValueError:
        plain = False
    if not plain or not re.fullmatch(r"https?://[!-\[\]-~]{1,2000}", url):
        raise ValueError("is not a web address, such as https://login.example.com")
    if parts.scheme != "https" and not is_local(url):
        raise ValueError("must start with https://")
    return url


def _issuer(url: str) -> str:
    if "?" in web_address(url) or "/.well-known/" in url:
        raise ValueError("must be the issuer alone, with no query and no /.well-known/")
    return url


def _redirect_uri(url: str) -> str:
    if urlsplit(web_address(url))[2:4] not in (("/", ""), ("/console", "")):
        raise ValueError("must be the address of the venue's desktop or console, such as https://venue.example.com/")
    return url


def _identifier(text: str) -> str:
    if not 0 < len(text) <= 255 or not text.isprintable() or text != text.strip():
        raise ValueError("must be 1 to 255 printable characters, with no space at either end")
    return text


identifier = scalar(_identifier)
_PROVIDER = Fields(
    Provider,
    issuer=scalar(_issuer),
    client_id=identifier,
    client_secret=scalar(lambda text: Password(plain=passwords.usable(text)), secret=True),
    redirect_uri=scalar(_redirect_uri),
    claim=identifier,
    max_age=whole(0, 30 * 24 * 3600),
    checks_second_factor=truth,
    tls=dial_tls,
)
PROVIDER_KEYS = Keys(
    {**_PROVIDER.keys.readers, "client_secret_env": scalar(passwords.from_environment)}, _PROVIDER.keys.required
)


def read_provider(node: Node, faults: list[Fault], sandbox: bool) -> Provider:
    stated = PROVIDER_KEYS(node, faults)
    if "client_secret" in stated and (not sandbox or "client_secret_env" in stated):
        faults.append(node.at("client_secret").fault("is allowed only in a sandbox, in place of `client_secret_env`"))
    if "client_secret_env" in stated:
        stated["client_secret"] = stated["client_secret_env"]
    provider: Provider = _PROVIDER.build(stated)
    return provider
