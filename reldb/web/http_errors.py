"""The service's own reasons for not answering a request."""

from typing import Any

from starlette.exceptions import HTTPException

from reldb.wording import Text

_CODES_BY_STATUS = {
    400: ("wrong-host", "bad-request", "no-file"),
    401: ("no-token", "wrong-token"),
    403: ("wrong-origin", "stale-form", "bearer-needed", "role"),
    404: ("not-found", "expired"),
    405: ("wrong-method",),
    413: ("too-large",),
    414: ("too-long",),
    429: ("too-many-failures", "too-many-jobs"),
    500: ("fault",),
    503: ("busy", "overloaded"),
}
_STATUSES = {code: status for status, codes in _CODES_BY_STATUS.items() for code in codes}


class HttpError(HTTPException):
    """`code` is the API's error code, and `web.denied.CODE` its wording."""

    def __init__(self, code: str, **values: Any) -> None:
        self.code = code
        self.text = Text(f"web.denied.{code}", values)
        super().__init__(_STATUSES[code], str(self.text))


class NotReadyError(Exception):
    """A page's content is still being computed, or waits for a writer. The page then reloads itself."""
