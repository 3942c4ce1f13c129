"""The service's own reasons for not answering a request."""

from typing import Any

from starlette.exceptions import HTTPException

from reldb.wording import Text

_STATUSES = {
    "wrong-host": 400,
    "bad-request": 400,
    "no-file": 400,
    "no-token": 401,
    "wrong-token": 401,
    "wrong-origin": 403,
    "stale-form": 403,
    "bearer-needed": 403,
    "role": 403,
    "not-found": 404,
    "expired": 404,
    "wrong-method": 405,
    "too-large": 413,
    "too-long": 414,
    "too-many-failures": 429,
    "too-many-jobs": 429,
    "fault": 500,
    "busy": 503,
    "overloaded": 503,
}


class HttpError(HTTPException):
    """`code` is the API's error code, and `web.denied.CODE` its wording."""

    def __init__(self, code: str, **values: Any) -> None:
        self.code = code
        self.text = Text(f"web.denied.{code}", values)
        super().__init__(_STATUSES[code], str(self.text))


class NotReadyError(Exception):
    """A page's content is still being computed, or waits for a writer. The page then reloads itself."""
