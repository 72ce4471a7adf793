"""Every answer that is not a success: `{code, message}` with a status."""

from msgspec import Struct

from venue.core.model.events import Refused

MOST_MESSAGE_LENGTH = 2000
_STATUS = {
    "bad_request": 400,
    "bad_login": 401,
    "unauthenticated": 401,
    "not_permitted": 403,
    "not_found": 404,
    "unknown_order": 404,
    "method_not_allowed": 405,
    "timeout": 408,
    "too_late": 409,
    "busy": 409,
    "too_large": 413,
    "rate_limit": 429,
    "internal": 500,
    "unavailable": 503,
}
_REFUSED_BY_A_RULE = 422


class Error(Struct):
    code: str
    message: str


class ApiError(Exception):
    """Raise it anywhere under a handler. The status follows from the code, unless one is given."""

    def __init__(self, code: str, message: str, status: int = 0, headers: dict[str, str] | None = None) -> None:
        super().__init__(code)
        self.code = code
        self.message = message[:MOST_MESSAGE_LENGTH].encode(errors="replace").decode()
        self.status = status or _STATUS.get(code, _REFUSED_BY_A_RULE)
        self.headers = headers or {}

    def body(self) -> Error:
        return Error(self.code, self.message)


def refusal(event: Refused) -> ApiError:
    return ApiError(event.code, event.text)


def bad_login() -> ApiError:
    return ApiError("bad_login", "the user or the password is wrong")


def unauthenticated() -> ApiError:
    return ApiError("unauthenticated", "log in first", headers={"WWW-Authenticate": "Bearer"})


def slow_down(message: str, wait_s: int) -> ApiError:
    return ApiError("rate_limit", message, headers={"Retry-After": str(wait_s)})
