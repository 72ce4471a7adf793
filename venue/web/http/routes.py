"""The route table. It alone drives dispatch, validation, permissions and the OpenAPI description."""

import re
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, get_args, get_type_hints

# A firm's user is known by the firm's role: `customer` is a desk customer's, and `supplier` a broker's or a feed's.
Kind = Literal[
    "member", "customer", "partner", "supplier", "operator", "desk", "coverage", "compliance", "settlement"
]  # fmt: skip
Who = frozenset[Kind]
Method = Literal["GET", "POST", "PUT", "PATCH", "DELETE"]
Handler = TypeVar("Handler", bound=Callable[..., Awaitable[Any]])

PREFIX = "/api/v1"
MOST_BODY_BYTES = 64 * 1024


def only(*kinds: Kind) -> Who:
    return frozenset(kinds)


NO_LOGIN = only()
EVERYONE = only(*get_args(Kind))
STAFF = only("operator", "desk", "coverage", "compliance", "settlement")
FIRMS = only("member", "customer", "partner")
MEMBERS = only("member")
ELECTORS = only("member", "customer")


@dataclass(frozen=True, slots=True)
class Route:
    method: Method
    path: str  # under PREFIX, with parameters as `{name}`
    who: Who
    summary: str
    handler: Callable[..., Awaitable[Any]]
    body: Any  # None for no body, and `bytes` for a file
    query: Any
    response: Any
    media: tuple[str, ...]  # of a response that is not JSON
    most_bytes: int
    sandbox: bool  # absent from a live venue
    personal: bool  # closed to API keys
    managing: bool  # of a firm's users, only for its administrator

    @property
    def template(self) -> str:
        """The path without Starlette's converters, such as the one in `{symbol:path}`."""
        return re.sub(r":\w+}", "}", self.path)

    @property
    def parameters(self) -> list[str]:
        return re.findall(r"{(\w+)}", self.template)


class Routes:
    def __init__(self) -> None:
        self._routes: list[Route] = []

    def __iter__(self) -> Iterator[Route]:
        return iter(self._routes)

    def add(
        self,
        method: Method,
        path: str,
        who: Who,
        summary: str,
        *,
        media: tuple[str, ...] = (),
        most_bytes: int = MOST_BODY_BYTES,
        sandbox: bool = False,
        personal: bool = False,
        managing: bool = False,
    ) -> Callable[[Handler], Handler]:
        """Declare `async def handler(call, <path parameters>, body: B, query: Q) -> R`. Its hints give the types."""

        def declare(handler: Handler) -> Handler:
            hints = get_type_hints(handler, include_extras=True)
            body, query, response = hints.get("body"), hints.get("query"), hints["return"]
            limits = (most_bytes, sandbox, personal, managing)
            self._routes.append(Route(method, path, who, summary, handler, body, query, response, media, *limits))
            return handler

        return declare
