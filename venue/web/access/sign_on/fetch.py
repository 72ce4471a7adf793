"""One request to a provider, limited in time and in size. It blocks, so it belongs on a worker's thread."""

import asyncio
import ssl
from typing import TypeVar

import httpx
import msgspec

from venue.config.access.sign_on import is_local
from venue.web.access.sign_on.terms import Refused, Unavailable

T = TypeVar("T")
TIMEOUT_S = 10.0
MOST_BYTES = 256 * 1024
_CAUSES = {
    "invalid_grant": "the provider says that the code is wrong, used or too old",
    "invalid_client": "the provider does not accept the venue's `client_id` and secret",
}


class _Error(msgspec.Struct):
    error: str = ""


def fetch(
    what: str, url: str, kind: type[T], tls: ssl.SSLContext, authorization: str = "", form: dict[str, str] | None = None
) -> T:
    """Gets `url`, or posts `form` to it. No redirect is followed."""
    try:
        # httpx's own time-outs start again with every byte, so only a task can be given a deadline.
        status, body = asyncio.run(asyncio.wait_for(_exchange(what, url, tls, authorization, form), TIMEOUT_S))
    except TimeoutError:
        raise Unavailable(f"its {what} did not come within {TIMEOUT_S:g} seconds") from None
    except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError) as error:
        cause = "its certificate is not trusted" if "CERTIFICATE_VERIFY" in str(error) else type(error).__name__
        raise Unavailable(f"its {what} could not be fetched ({cause})") from None
    try:
        if status == 200:
            return msgspec.json.decode(body, type=kind)
        if form and (known := _CAUSES.get(msgspec.json.decode(body, type=_Error).error)):
            raise Refused(known)
    except (ValueError, RecursionError):
        if status == 200:
            raise Unavailable(f"its {what} is not the JSON that OpenID Connect describes") from None
    raise Unavailable(f"it answered {status} when asked for its {what}")


async def _exchange(
    what: str, url: str, tls: ssl.SSLContext, authorization: str, form: dict[str, str] | None
) -> tuple[int, bytes]:
    headers = {"Accept": "application/json", "Accept-Encoding": "identity"}
    headers |= {"Authorization": authorization} if authorization else {}
    body = bytearray()
    async with (
        httpx.AsyncClient(verify=tls, timeout=None, trust_env=not is_local(url)) as client,
        client.stream("POST" if form else "GET", url, headers=headers, data=form) as response,
    ):
        async for piece in response.aiter_raw():  # raw, so that nothing small can unpack into something huge
            body += piece
            if len(body) > MOST_BYTES:
                raise Unavailable(f"its {what} is over {MOST_BYTES // 1024} KB")
    return response.status_code, bytes(body)
