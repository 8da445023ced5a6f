"""fyke on Spark: masking and scanning a column, and an index that is split into shards.

Each task starts a private server on its executor, so there is no service to deploy, and every
answer is one that a server gave. The executors need this package too.
"""

try:
    import pyarrow  # noqa: F401
    import pyspark  # noqa: F401
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        f"fyke.spark needs {missing.name}: install fyke with its extra, as `fyke[spark]`"
    ) from missing

from ._index import ShardedIndex
from ._patterns import Patterns

__all__ = ["Patterns", "ShardedIndex"]
