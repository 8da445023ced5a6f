"""A client for fyke, the streaming matcher, and a way to start its server.

    with fyke.serve() as client:
        client.set("s").put(["plum-7731"], secret=True)
        for piece in client.set("s").redact_stream(tokens):
            print(piece, end="")

The package matches nothing itself: every answer comes from a server.
"""

from . import types
from ._client import AsyncClient, Client
from ._errors import Error, ServerWarning
from ._indexes import AsyncIndex, Index
from ._server import serve
from ._sets import AsyncMatcher, AsyncPatternSet, Matcher, PatternSet

__all__ = [
    "AsyncClient",
    "AsyncIndex",
    "AsyncMatcher",
    "AsyncPatternSet",
    "Client",
    "Error",
    "Index",
    "Matcher",
    "PatternSet",
    "ServerWarning",
    "serve",
    "types",
]
