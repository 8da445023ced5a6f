"""One definition of each method, for both the blocking and the async client.

Every method is written once, with `async def`, and does its I/O through a transport. The blocking
transport's coroutines block instead of suspending. So a method that runs on it finishes in a single
step, and needs no event loop. The decorators here take that step for a `Blocking` object, and
hand the coroutine itself to an `Awaiting` one. Type checkers see both signatures.
"""

from collections.abc import AsyncGenerator, Callable, Coroutine, Generator
from functools import wraps
from types import MethodType
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, cast, overload

P = ParamSpec("P")
T = TypeVar("T")


class Blocking:
    """Marks a class whose methods return their results."""


class Awaiting:
    """Marks a class whose methods are awaited, or iterated with `async for`."""


def finish(coroutine: Coroutine[Any, Any, T]) -> T:
    """The result of a coroutine that never suspends."""
    try:
        coroutine.send(None)
    except StopIteration as stop:
        return cast(T, stop.value)
    coroutine.close()
    raise RuntimeError("a method of the blocking client has waited for an event loop")


def drain(items: AsyncGenerator[T, None]) -> Generator[T, None, None]:
    """The items of an async generator that never suspends."""
    try:
        while True:
            try:
                item = finish(items.__anext__())
            except StopAsyncIteration:
                return
            yield item
    finally:
        finish(items.aclose())


class _Binder:
    """Binds `body` to an `Awaiting` object as it is, and to a `Blocking` one through `unwrap`."""

    def __init__(self, body: Callable[..., Any], unwrap: Callable[[Any], Any]) -> None:
        @wraps(body)
        def blocking(*arguments: Any, **options: Any) -> Any:
            return unwrap(body(*arguments, **options))

        self._awaiting, self._blocking = body, blocking

    def _bind(self, instance: object, owner: type) -> Any:
        function = self._blocking if issubclass(owner, Blocking) else self._awaiting
        return function if instance is None else MethodType(function, instance)


class method(_Binder, Generic[P, T]):
    """Decorates a method that gives one result."""

    def __init__(self, body: Callable[Concatenate[Any, P], Coroutine[Any, Any, T]]) -> None:
        super().__init__(body, finish)

    @overload
    def __get__(self, instance: Blocking, owner: type) -> Callable[P, T]: ...
    @overload
    def __get__(self, instance: Awaiting, owner: type) -> Callable[P, Coroutine[Any, Any, T]]: ...
    @overload
    def __get__(self, instance: None, owner: type) -> Callable[..., Any]: ...
    def __get__(self, instance: object, owner: type) -> Any:
        return self._bind(instance, owner)


class iterator(_Binder, Generic[P, T]):
    """Decorates a method that gives its results one by one."""

    def __init__(self, body: Callable[Concatenate[Any, P], AsyncGenerator[T, None]]) -> None:
        super().__init__(body, drain)

    @overload
    def __get__(self, instance: Blocking, owner: type) -> Callable[P, Generator[T, None, None]]: ...
    @overload
    def __get__(self, instance: Awaiting, owner: type) -> Callable[P, AsyncGenerator[T, None]]: ...
    @overload
    def __get__(self, instance: None, owner: type) -> Callable[..., Any]: ...
    def __get__(self, instance: object, owner: type) -> Any:
        return self._bind(instance, owner)
