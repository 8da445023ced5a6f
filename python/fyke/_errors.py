"""The package's exception and its warning, and how the server's replies turn into them."""

import json
import warnings
from collections.abc import Mapping
from typing import Any

# The error codes after which the same request may succeed.
TRANSIENT_CODES = {
    "busy",
    "connection_lost",
    "shutting_down",
    "stalled",
    "storage_unavailable",
    "too_many_streams",
    "unreachable",
}
# What a proxy answers while the server behind it is away.
PROXY_STATUSES = {429, 502, 503, 504}


class Error(Exception):
    """A request or a stream has failed.

    `code` is one of the server's error codes, such as `set_not_found`, or one of the client's:
    `unreachable`, `connection_lost`, `cannot_resume`, `unexpected_reply` or `cannot_start`.
    `detail` names the cause and the remedy. `status` is that of the HTTP reply, if there was one.
    """

    def __init__(self, code: str, detail: str, status: int | None = None) -> None:
        super().__init__(code, detail, status)
        self.code = code
        self.detail = detail
        self.status = status

    def __str__(self) -> str:
        return f"{self.code}: {self.detail}"

    @property
    def is_transient(self) -> bool:
        """Whether the same request may succeed later."""
        return self.code in TRANSIENT_CODES or self.status in PROXY_STATUSES


class ServerWarning(UserWarning):
    """The server did as it was asked, but suspects a mistake, such as a pattern that may miss."""


def refusal(status: int, body: bytes) -> Error:
    """The error in an HTTP reply, which may come from a proxy instead of the server."""
    try:
        problem = json.loads(body)
        return Error(str(problem["code"]), str(problem["detail"]), status)
    except (ValueError, KeyError, TypeError):
        remedy = "the URL is too long: store the patterns as a set" if status == 414 else None
        detail = remedy or f"status {status} did not come from fyke: check the URL and any proxy"
        return Error("unexpected_reply", detail, status)


def parse(reply: str | bytes) -> Any:
    """The JSON object in a reply or a message. Its `warnings` are issued as Python's."""
    try:
        parsed = json.loads(reply)
    except ValueError:
        parsed = None
    if not isinstance(parsed, Mapping):
        raise Error("unexpected_reply", "the reply is not fyke's JSON: check the URL")
    for warning in parsed.get("warnings", ()):
        warnings.warn(warning, ServerWarning, stacklevel=1)
    return parsed
